"""A client's side of the authorisation code flow with PKCE (RFC 7636)."""

import base64
import hashlib
import secrets

import httpx

PASSWORD = secrets.token_urlsafe(16)


class CodeFlow:
    def __init__(self, redirect_uri="http://127.0.0.1:8501/"):
        self.verifier = secrets.token_urlsafe(48)
        digest = hashlib.sha256(self.verifier.encode()).digest()
        self.client = {"client_id": "rinf-ui", "redirect_uri": redirect_uri}
        self.request = self.client | {
            "response_type": "code",
            "scope": "openid profile",
            "state": secrets.token_urlsafe(8),
            "nonce": secrets.token_urlsafe(8),
            "code_challenge": base64.urlsafe_b64encode(digest).decode().rstrip("="),
            "code_challenge_method": "S256",
        }

    def exchange(self, redirect):
        """The token request that follows the login page's redirect."""
        assert redirect.is_redirect, "the login page did not let the user in"
        answer = httpx.URL(redirect.headers["location"]).params
        assert answer["state"] == self.request["state"]
        grant = {"grant_type": "authorization_code", "code": answer["code"], "code_verifier": self.verifier}
        return self.client | grant
