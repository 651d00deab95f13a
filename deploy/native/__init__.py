"""Runs the distributed form on loopback without containers, for developers and tests."""
