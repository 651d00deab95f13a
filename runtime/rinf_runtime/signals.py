"""Wakes the threads that wait for new rows or messages."""

import threading


class Signal:
    """Take `mark` before looking for work, and nothing that happens after it is slept through."""

    def __init__(self) -> None:
        self._condition = threading.Condition()
        self.mark = 0

    def fire(self) -> None:
        with self._condition:
            self.mark += 1
            self._condition.notify_all()

    def wait(self, mark: int, timeout_s: float) -> None:
        with self._condition:
            self._condition.wait_for(lambda: self.mark != mark, timeout_s)
