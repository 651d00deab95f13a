"""`python -m rinf_ui HOST PORT` runs the map until its standard input ends."""

import os
import sys
import threading


def _end_with_input() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    # The map stores nothing, so there is nothing to finish.
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_input, daemon=True).start()
    from rinf_ui.server import run

    run(sys.argv[1], int(sys.argv[2]))
