"""What Kafka, Keycloak and PostgreSQL share: a folder, ports and secrets that outlast a restart."""

import json
import secrets
import shutil
import signal
from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar, Self

from deploy.native.process import Process, Runner, free_ports, require_free, wait_until_ready


class Server(ABC):
    name: ClassVar[str]
    port_count: ClassVar[int] = 1
    stop_signal: ClassVar[int] = signal.SIGTERM

    def __init__(self, stack_folder: Path) -> None:
        self.folder = stack_folder.resolve() / self.name
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.process = Process(self.folder, self.name)
        self.runner: Runner = self.process
        file = self.folder / "state.json"
        if not file.exists():
            made = {"admin": secrets.token_hex(24), "service": secrets.token_hex(24)}
            file.touch(mode=0o600)
            file.write_text(json.dumps(made | {"ports": free_ports(self.port_count)}))
        state = json.loads(file.read_text())
        self.ports: list[int] = state["ports"]
        self.admin_secret: str = state["admin"]
        self.service_secret: str = state["service"]

    @property
    @abstractmethod
    def env(self) -> dict[str, str]:
        """The settings that make rinf use this server."""

    def begin(self) -> None:
        """Launch the server unless it runs, without waiting for it."""
        if not self.runner.running:
            for port in self.ports:
                require_free(port)
            self._launch()

    def start(self) -> Self:
        self.begin()
        wait_until_ready(self.name, self.runner, self._ready)
        self._prepare()
        return self

    def stop(self) -> None:
        self.runner.stop(self.stop_signal)

    def kill(self) -> None:
        """SIGKILL. `start` brings the server back with its data, on the same ports."""
        self.runner.stop(signal.SIGKILL)

    def discard(self) -> None:
        """End the server and delete its data."""
        self.kill()
        shutil.rmtree(self.folder)

    @abstractmethod
    def _launch(self) -> None: ...

    @abstractmethod
    def _ready(self) -> bool: ...

    def _prepare(self) -> None:  # noqa: B027
        """Make what rinf needs in a server that answers. Harmless to repeat."""
