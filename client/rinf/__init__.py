"""The Python API: `rinf.open(folder)` or `rinf.connect(url)`. See docs/developers/python.md."""

import os
from collections.abc import Callable
from pathlib import Path

from rinf import errors, types
from rinf.certificates import CertificateFile
from rinf.errors import RinfError
from rinf.frames import to_pandas
from rinf.listing import Listing
from rinf.register import Register
from rinf.remote import MachineTokens, RemoteTransport

__all__ = [
    "CertificateFile",
    "Listing",
    "Register",
    "RinfError",
    "connect",
    "errors",
    "open",
    "to_pandas",
    "types",
]


def open(folder: str | os.PathLike[str], *, org: str | None = None) -> Register:
    """The register in a data folder, which is made if it is not there. No server needs to run.

    You act as its operator, as the command line does. `org` is the organisation that you act for.
    """
    if str(folder).startswith(("http://", "https://")):
        raise errors.InvalidRequestError(f"{folder} is an address, not a folder. Use rinf.connect.")
    from rinf.local import LocalTransport

    return Register(LocalTransport(Path(folder), org))


def connect(
    url: str,
    token: str | Callable[[], str] | None = None,
    *,
    client_id: str | None = None,
    client_secret: str | None = None,
    timeout_s: float = 300,
) -> Register:
    """A running register. Reading needs no token. A function is asked for the token before each request.

    With a machine account's `client_id` and `client_secret`, it gets and renews tokens by itself.
    """
    if client_id is not None or client_secret is not None:
        if token or not (client_id and client_secret):
            raise errors.InvalidRequestError("Give a `token`, or both `client_id` and `client_secret`.")
        token = MachineTokens(url, client_id, client_secret)
    return Register(RemoteTransport(url, token, timeout_s))
