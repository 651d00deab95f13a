"""Chooses between Keycloak and the local issuer."""

from functools import cached_property
from pathlib import Path
from typing import Self

import msgspec

from rinf_contracts.errors import InvalidRequestError, UnavailableError
from rinf_runtime.auth.local import LocalIssuer
from rinf_runtime.auth.tokens import AUDIENCE, Claims, PublishedKeys, TokenVerifier
from rinf_runtime.auth.users import UserDirectory
from rinf_runtime.settings import load


class SignInSettings(msgspec.Struct, frozen=True):
    """Each field is the setting RINF_<FIELD>."""

    oidc_issuer: str | None = None
    # The realm's address from inside the deployment, where that differs from the issuer's name.
    oidc_internal_url: str | None = None
    oidc_audience: str = AUDIENCE
    oidc_client_id: str = "rinf-ui"
    oidc_admin_client_id: str = "rinf-admin"
    oidc_admin_secret: str | None = None
    # The UI's public address: beside loopback, the only place that the local issuer sends a code to.
    ui_url: str | None = None
    # The API's public address, where it differs from the one that a request was sent to.
    public_url: str | None = None
    demo: bool = False


class SignIn:
    """`local` is the local issuer, or None where Keycloak signs users in."""

    def __init__(self, settings: SignInSettings, data_folder: Path) -> None:
        self.settings = settings
        self.local: LocalIssuer | None = None
        self._realm_url = (settings.oidc_internal_url or settings.oidc_issuer or "").rstrip("/")
        if settings.oidc_issuer:
            _check_realm_url(self._realm_url)
            keys = PublishedKeys(self._fetch_keys)
            self.verifier = TokenVerifier(settings.oidc_issuer.rstrip("/"), keys, settings.oidc_audience)
        else:
            self.local = LocalIssuer(data_folder / "auth", demo=settings.demo)
            self.verifier = self.local.verifier

    @classmethod
    def from_env(cls, data_folder: Path) -> Self:
        return cls(load(SignInSettings), data_folder)

    @cached_property
    def users(self) -> UserDirectory:
        if self.local:
            return self.local.users
        from rinf_runtime.auth.keycloak import KeycloakUsers

        return KeycloakUsers(
            self._realm_url, self.settings.oidc_admin_client_id, self.settings.oidc_admin_secret
        )

    def _fetch_keys(self) -> Claims:
        import httpx

        url = f"{self._realm_url}/protocol/openid-connect/certs"
        try:
            key_set: Claims = httpx.get(url, timeout=10).raise_for_status().json()
        except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
            raise UnavailableError("Keycloak's signing keys cannot be fetched just now.") from error
        return key_set


def _check_realm_url(url: str) -> None:
    if not url.startswith(("https://", "http://")) or "/realms/" not in url:
        raise InvalidRequestError(
            f"{url!r} is not the address of a Keycloak realm. RINF_OIDC_ISSUER and "
            "RINF_OIDC_INTERNAL_URL look like https://HOST/realms/rinf."
        )
