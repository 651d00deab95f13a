"""The one place that wires the services together. Embedded and distributed differ only here."""

import importlib
import tempfile
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import msgspec

from rinf_contracts.errors import InvalidRequestError
from rinf_contracts.identity import Principal
from rinf_contracts.messages import Action, Receipt, Status, Topic
from rinf_runtime import outbox
from rinf_runtime.context import Clock, Context, Service, utc_now
from rinf_runtime.files import FileStore
from rinf_runtime.log.base import MessageLog, outgoing
from rinf_runtime.settings import Settings, load
from rinf_runtime.workers import drain

if TYPE_CHECKING:
    from fastapi import FastAPI

    from rinf_audit.service import AuditService
    from rinf_ingest.service import IngestService
    from rinf_notify.service import NotifyService
    from rinf_registry.service import RegistryService
    from rinf_route.service import RouteService
    from rinf_runtime.auth.signin import SignIn

SERVICES = ("ingest", "registry", "route", "notify", "audit")


def settings_for(data: Path | None) -> Settings:
    settings = load(Settings)
    return settings if data is None else msgspec.structs.replace(settings, data=str(data))


class System:
    """The services on one data folder. Each is imported and opened when it is first asked for."""

    def __init__(self, settings: Settings, now: Clock = utc_now) -> None:
        if bool(settings.kafka_servers) != bool(settings.database_url):
            raise InvalidRequestError("Set both RINF_KAFKA_SERVERS and RINF_DATABASE_URL, or neither.")
        self.embedded = not settings.kafka_servers
        folder = Path(settings.data)
        folder.mkdir(parents=True, exist_ok=True)
        self.context = Context(settings, folder, _open_log(settings), FileStore(folder / "files"), now)
        self._services: dict[str, Service] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def service(self, name: str) -> Any:
        if name not in self._services:
            module = importlib.import_module(f"rinf_{name}.service")
            self._services[name] = getattr(module, f"{name.title()}Service")(self.context)
        return self._services[name]

    @cached_property
    def ingest(self) -> "IngestService":
        service: IngestService = self.service("ingest")
        return service

    @cached_property
    def registry(self) -> "RegistryService":
        service: RegistryService = self.service("registry")
        return service

    @cached_property
    def route(self) -> "RouteService":
        service: RouteService = self.service("route")
        return service

    @cached_property
    def notify(self) -> "NotifyService":
        service: NotifyService = self.service("notify")
        return service

    @cached_property
    def audit(self) -> "AuditService":
        service: AuditService = self.service("audit")
        return service

    @cached_property
    def sign_in(self) -> "SignIn":
        from rinf_runtime.auth.signin import SignIn

        return SignIn.from_env(self.context.folder)

    def settle(self, *names: str) -> None:
        """Let these services, or all, do the work that waits for them, as a running server would."""
        drain([worker for name in names or SERVICES for worker in self.service(name).workers])

    def decided(self, receipt: Receipt, viewer: Principal) -> Receipt:
        """A submission's final receipt. A server on the same stores may do part of the work."""
        while receipt.status is Status.PENDING:
            self.settle("ingest", "registry")
            receipt = self.ingest.receipt(receipt.id, viewer, wait_s=0.05)
        return receipt

    def record(self, action: Action, through: str = "ingest") -> None:
        """Into the activity log. When distributed, an outbox holds it while the broker is down."""
        message = outgoing(Topic.ACTIONS, "actions", action)
        if self.embedded:
            self.context.log.publish([message])
        else:
            with self.service(through).store.write() as connection:
                outbox.send(connection, [message])

    def app(self, names: tuple[str, ...] = SERVICES) -> "FastAPI":
        """The HTTP application of these services. Sign-in and users are served beside ingest."""
        from rinf_runtime.auth.api import routes as sign_in_routes
        from rinf_runtime.http.api import collect
        from rinf_runtime.http.app import create_app

        apis = [api for name in names for api in collect(f"rinf_{name}.api", self.service(name))]
        if "ingest" in names:
            apis.append(sign_in_routes(self.sign_in))
        app = create_app(
            [self.service(name) for name in names],
            apis,
            self.sign_in.verifier.verify,
            lambda action: self.record(action, names[0]),
        )
        if set(names) != set(SERVICES):
            # Behind the gateway, one service's /docs stands for all.
            app.openapi = whole_openapi  # type: ignore[method-assign]
        return app

    def close(self) -> None:
        for service in self._services.values():
            service.close()
        self.context.log.close()


@cache
def whole_openapi() -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder, System(Settings(data=folder)) as system:
        return system.app().openapi()


def _open_log(settings: Settings) -> MessageLog:
    if settings.kafka_servers:
        from rinf_runtime.log.kafka import KafkaLog

        return KafkaLog(settings)
    from rinf_runtime.log.sqlite import SqliteLog

    return SqliteLog(Path(settings.data))
