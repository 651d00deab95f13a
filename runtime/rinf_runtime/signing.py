"""Ed25519 signatures over canonical JSON (RFC 8785), and the key rings that make them.

Import this where it is used: it loads `cryptography`.
"""

import base64
import hashlib
import os
import tempfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec
import rfc8785
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from rinf_contracts.signatures import ALGORITHM, KeySet, PublicKey, RevokedKey, Signature
from rinf_domain.errors import InvalidRequestError, NotFoundError, UnavailableError
from rinf_runtime.storage.folders import sync_folder

_PEM = serialization.Encoding.PEM


def canonical(document: object) -> bytes:
    """The one spelling of a document that is signed. Structs and dates count as their JSON."""
    try:
        plain = msgspec.json.decode(msgspec.json.encode(document))
        return msgspec.json.encode(plain, order="sorted") if _is_simple(plain) else rfc8785.dumps(plain)
    except (ValueError, RecursionError, msgspec.MsgspecError) as error:
        raise InvalidRequestError(f"The document has no canonical form: {error}.") from None


def _is_simple(value: object) -> bool:
    """Whether msgspec, which is far quicker, spells it as RFC 8785 does.

    The two differ in floats, in very large integers and in the order of keys beyond ASCII.
    """
    if isinstance(value, dict):
        return all(map(str.isascii, value)) and all(map(_is_simple, value.values()))
    if isinstance(value, list):
        return all(map(_is_simple, value))
    return value is None or isinstance(value, str) or (isinstance(value, int) and abs(value) < 2**53)


def signature_fault(document: object, signature: Signature, keys: KeySet) -> str | None:
    """Why the signature does not hold; None if it does. Never take `keys` from the document itself."""
    if signature.alg != ALGORITHM:
        return f"The signature algorithm {signature.alg!r} is not {ALGORITHM}."
    if revoked := next((key for key in keys.revoked if key.kid == signature.kid), None):
        return revoked.words
    key = next((key for key in keys.keys if key.kid == signature.kid), None)
    if key is None:
        return f"The key {signature.kid!r} is not one of the register's keys."
    try:
        public = Ed25519PublicKey.from_public_bytes(_decoded(key.x))
        public.verify(_decoded(signature.value), canonical(document))
    except (InvalidSignature, ValueError, InvalidRequestError):
        return "The signature does not match the content."
    return None


class KeyRing:
    """One purpose's keys, in `keys/<name>/` of the data folder. The newest signs.

    The folder is read on every use, so that replicas that share it follow a rotation.
    """

    def __init__(self, data_folder: Path, name: str) -> None:
        self._folder = data_folder / "keys" / name

    def sign(self, document: object) -> Signature:
        key = self._signing_key()
        value = _encoded(key.sign(canonical(document)))
        return Signature(alg=ALGORITHM, kid=_published(key).kid, value=value)

    def key_set(self) -> KeySet:
        """Every public key that the ring has had and has not revoked, the oldest first."""
        self._signing_key()
        revoked = {file: self._revocation(file) for file in self._files()}
        keys = tuple(_published(self._load(file)) for file, revocation in revoked.items() if not revocation)
        return KeySet(keys, tuple(filter(None, revoked.values())))

    def revoke(self, key_id: str, now: datetime, reason: str = "") -> RevokedKey:
        """For good. If it is the signing key, a new one takes over. Revoking it again changes nothing."""
        file = next((file for file in self._files() if _published(self._load(file)).kid == key_id), None)
        if file is None:
            raise NotFoundError(f"There is no key with the id {key_id[:100]!r}.")
        if isinstance(self._load(file), Ed25519PrivateKey):
            self.rotate()
        if (revoked := self._revocation(file)) is None:
            revoked = RevokedKey(kid=key_id, revoked_at=now.replace(microsecond=0), reason=reason)
            self._write(file.with_suffix(".revoked"), msgspec.json.encode(revoked), replace=True)
        return revoked

    def _revocation(self, key_file: Path) -> RevokedKey | None:
        file = key_file.with_suffix(".revoked")
        try:
            return msgspec.json.decode(file.read_bytes(), type=RevokedKey)
        except FileNotFoundError:
            return None
        except (OSError, msgspec.MsgspecError) as error:
            raise UnavailableError(f"The revocation {file} cannot be read.") from error

    def rotate(self) -> str:
        """Sign with a new key, and return its id. Of the earlier keys only the public halves stay."""
        earlier = self._files()
        self._add_after(earlier)
        for file in earlier:
            if isinstance(key := self._load(file), Ed25519PrivateKey):
                public = key.public_key().public_bytes(_PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
                self._write(file, public, replace=True)
        return _published(self._signing_key()).kid

    def _signing_key(self) -> Ed25519PrivateKey:
        while True:
            files = self._files()
            if files and isinstance(key := self._load(files[-1]), Ed25519PrivateKey):
                return key
            self._add_after(files)

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob("[0-9]" * 6 + ".pem"))

    def _add_after(self, files: list[Path]) -> None:
        number = int(files[-1].stem) + 1 if files else 1
        pem = Ed25519PrivateKey.generate().private_bytes(
            _PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        self._write(self._folder / f"{number:06d}.pem", pem, replace=False)

    def _write(self, file: Path, pem: bytes, *, replace: bool) -> None:
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._folder, prefix=".part-") as scratch:
                part = Path(scratch, "key")
                part.touch(0o600)
                with part.open("wb") as stream:
                    stream.write(pem)
                    stream.flush()
                    os.fsync(stream.fileno())
                # A link fails where the name is taken, so of two replicas one wins and both use its key.
                (os.replace if replace else os.link)(part, file)
            sync_folder(self._folder)
        except OSError as error:
            if not (isinstance(error, FileExistsError) and file in self._files()):
                raise UnavailableError(
                    f"A signing key cannot be kept in {self._folder}: {error.strerror}."
                ) from error

    def _load(self, file: Path) -> Ed25519PrivateKey | Ed25519PublicKey:
        key: object
        try:
            pem = file.read_bytes()
            if b"PUBLIC KEY" in pem:
                key = serialization.load_pem_public_key(pem)
            else:
                key = serialization.load_pem_private_key(pem, None)
        except (OSError, TypeError, ValueError, UnsupportedAlgorithm) as error:
            raise UnavailableError(f"The signing key {file} cannot be read.") from error
        if not isinstance(key, Ed25519PrivateKey | Ed25519PublicKey):
            raise UnavailableError(f"The signing key {file} is not an Ed25519 key.")
        return key


def _published(key: Ed25519PrivateKey | Ed25519PublicKey) -> PublicKey:
    public = key.public_key() if isinstance(key, Ed25519PrivateKey) else key
    members: Mapping[str, Any] = {"crv": "Ed25519", "kty": "OKP", "x": _encoded(public.public_bytes_raw())}
    # The id is the key's thumbprint (RFC 7638).
    return PublicKey(kid=_encoded(hashlib.sha256(canonical(members)).digest()), **members)


def _encoded(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def _decoded(text: str) -> bytes:
    data = base64.urlsafe_b64decode(text + "==")
    if _encoded(data) != text:
        raise ValueError("not in base64url")
    return data
