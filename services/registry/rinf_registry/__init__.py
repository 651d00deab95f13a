"""Registry: the only writer of register data."""
