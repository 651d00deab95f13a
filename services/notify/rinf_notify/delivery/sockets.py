"""What webhooks and mail share when they talk to another machine."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rinf_contracts.errors import RinfError


class DeliveryError(RinfError):
    """The message is shown to the subscriber, so it never quotes what the other side sent."""

    type = "delivery-failed"
    title = "The notification could not be delivered"


@contextmanager
def deadline(connection: socket.socket, seconds: float) -> Iterator[None]:
    """A socket's own timeout is for each read, which a byte now and then keeps from passing."""
    passed = threading.Event()

    def cut() -> None:
        passed.set()
        with suppress(OSError):
            twin.shutdown(socket.SHUT_RDWR)

    # Starting TLS takes the descriptor away from the socket that was given.
    with socket.fromfd(connection.fileno(), connection.family, connection.type) as twin:
        timer = threading.Timer(seconds, cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        except Exception:
            if not passed.is_set():
                raise
        finally:
            timer.cancel()
    if passed.is_set():
        raise TimeoutError


def cause_of(error: OSError) -> str:
    if isinstance(error, TimeoutError):
        return "no answer came in time"
    reason = getattr(error, "verify_message", None) or error.strerror or "the connection was closed"
    return str(reason).rstrip(".")
