"""The words and the forms of path requests."""
