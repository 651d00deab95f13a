"""Reads xlsx and CSV files as people save them."""
