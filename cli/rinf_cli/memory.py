"""The register is a million small objects with no cycles, which the garbage collector would only walk."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collector() -> Iterator[None]:
    """For a command that opens the register and then ends."""
    gc.disable()
    try:
        yield
    finally:
        # Or the first collection afterwards would walk all that was made meanwhile.
        gc.freeze()
        gc.enable()
