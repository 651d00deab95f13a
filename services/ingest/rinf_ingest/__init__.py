"""Ingest: checks rights and content, keeps the original, reports findings."""
