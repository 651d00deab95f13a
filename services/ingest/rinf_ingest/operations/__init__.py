"""Temporary restrictions and lineside data: checked against their element, and sent as edits."""
