"""Backing up and restoring an embedded data folder."""
