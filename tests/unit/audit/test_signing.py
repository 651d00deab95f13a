import base64
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import jwt
import msgspec
import pytest
import rfc8785
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from rinf_domain.errors import UnavailableError
from rinf_runtime.signing import KeyRing, canonical, signature_fault

DOCUMENT = {"to": "Brno hl.n.", "length_km": 255.0, "on": date(2027, 3, 1)}


@pytest.fixture
def ring(tmp_path):
    return KeyRing(tmp_path, "trial")


def test_the_canonical_form_sorts_members_and_spells_numbers_one_way():
    assert canonical(DOCUMENT) == b'{"length_km":255,"on":"2027-03-01","to":"Brno hl.n."}'


def test_a_signature_holds_however_the_json_is_laid_out(ring):
    reread = json.loads('{ "on": "2027-03-01", "to": "Brno hl.n.", "length_km": 2.55e2 }')
    assert signature_fault(reread, ring.sign(DOCUMENT), ring.key_set()) is None


@pytest.mark.parametrize("edit", [{"to": "Praha"}, {"more": 1}, {"length_km": 2**70}, {"to": "\ud800"}])
def test_an_edited_document_is_refused(ring, edit):
    assert "does not match" in signature_fault(DOCUMENT | edit, ring.sign(DOCUMENT), ring.key_set())


@pytest.mark.parametrize("edit", [{"value": ""}, {"value": "é!"}, {"alg": "none"}, {"kid": "other"}])
def test_an_edited_signature_is_refused(ring, edit):
    assert signature_fault(DOCUMENT, msgspec.structs.replace(ring.sign(DOCUMENT), **edit), ring.key_set())


def test_another_ring_cannot_sign_for_this_one(ring, tmp_path):
    forged = KeyRing(tmp_path, "other").sign(DOCUMENT)
    assert "not one of" in signature_fault(DOCUMENT, forged, ring.key_set())
    renamed = msgspec.structs.replace(forged, kid=ring.key_set().keys[0].kid)
    assert "does not match" in signature_fault(DOCUMENT, renamed, ring.key_set())


def test_rotation_keeps_the_old_public_key_and_destroys_the_private_one(ring, tmp_path):
    old = ring.sign(DOCUMENT)
    new_id = KeyRing(tmp_path, "trial").rotate()
    assert ring.sign(DOCUMENT).kid == new_id != old.kid
    assert signature_fault(DOCUMENT, old, ring.key_set()) is None
    files = sorted((tmp_path / "keys/trial").iterdir())
    assert ["PRIVATE" in file.read_text() for file in files] == [False, True]
    assert files[1].stat().st_mode & 0o777 == 0o600


def test_replicas_that_start_together_agree_on_one_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: KeyRing(tmp_path, "trial").sign(DOCUMENT).kid, range(8)))
    assert ids == {key.kid for key in KeyRing(tmp_path, "trial").key_set().keys}
    assert len(ids) == 1


def test_the_key_id_is_the_thumbprint_that_rfc_8037_gives(ring, tmp_path):
    seed = base64.urlsafe_b64decode("nWGxne_9WmC6hEr0kuwsxERJxWl7MmkZcDusAxyuf2A=")
    pem = Ed25519PrivateKey.from_private_bytes(seed).private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    (tmp_path / "keys/trial").mkdir(parents=True)
    (tmp_path / "keys/trial/000001.pem").write_bytes(pem)
    assert ring.key_set().keys[0].kid == "kPrK_qmxVWaYVA9wwBF6Iuo3vVzz7TxHCTwXBygrS4k"


def test_another_library_can_use_the_published_keys(ring):
    signature = ring.sign(DOCUMENT)
    key = jwt.PyJWKSet.from_json(msgspec.json.encode(ring.key_set()))[signature.kid]
    value = base64.urlsafe_b64decode(signature.value + "==")
    assert key.Algorithm.verify(canonical(DOCUMENT), key.key, value)


def test_a_damaged_key_is_reported_and_not_replaced(ring, tmp_path):
    ring.sign(DOCUMENT)
    (tmp_path / "keys/trial/000001.pem").write_text("damaged")
    with pytest.raises(UnavailableError, match="cannot be read"):
        ring.sign(DOCUMENT)


@pytest.mark.parametrize(
    "document",
    [
        {"b": [True, None, -3, 2**53 - 1], "a": {"B": "", "_": {}, "a": [], "": 0, "\n": 1, "\x7f": 2}},
        {"text": "".join(map(chr, [*range(0x250), 0x2028, 0x2029, 0xFEFF, 0xFFFF, 0x1F686]))},
        {"\uff21": 1, "\U0001f686": 2},
        {"numbers": [1.0, 1e21, 1e-7, -0.0]},
    ],
)
def test_the_quick_spelling_of_a_simple_document_is_that_of_rfc_8785(document):
    assert canonical(document) == rfc8785.dumps(document)
