"""A signature, and the published keys that check it (a JWK Set, RFC 8037)."""

import msgspec

ALGORITHM = "EdDSA"


class Signature(msgspec.Struct, frozen=True, kw_only=True):
    """`value` is the Ed25519 signature of the document's RFC 8785 form, in base64url."""

    alg: str
    kid: str
    value: str


class PublicKey(msgspec.Struct, frozen=True, kw_only=True):
    kid: str
    kty: str
    crv: str
    x: str
    use: str = "sig"
    alg: str = ALGORITHM


class KeySet(msgspec.Struct, frozen=True):
    keys: tuple[PublicKey, ...]
