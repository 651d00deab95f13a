"""The five services, the gateway and the UI, each a process of its own."""

import os
import signal
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import httpx

from deploy.native import tools
from deploy.native.process import LOOPBACK, Process, free_ports, require_free, wait_until_ready
from rinf_cli.wiring import SERVICES

GATEWAY_FILE = tools.DEPLOY / "gateway" / "nginx.conf"
_RINF = (sys.executable, "-m", "rinf_cli")


class Program:
    """A process that answers HTTP. It keeps its port over restarts, unless given another."""

    ready_path = "/readyz"

    def __init__(self, stack_folder: Path, name: str, port: int | None = None) -> None:
        self.name, self.folder = name, stack_folder.resolve() / name
        self.folder.mkdir(parents=True, exist_ok=True)
        self.process = Process(self.folder, name)
        file = self.folder / "port"
        if not file.exists() or (port and not self.process.running):
            file.write_text(str(port or free_ports(1)[0]))
        self.port = int(file.read_text())
        self.url = f"http://{LOOPBACK}:{self.port}"

    def ready(self) -> bool:
        try:
            return httpx.get(self.url + self.ready_path, timeout=30, trust_env=False).is_success
        except httpx.TransportError:
            return False

    def wait(self) -> None:
        wait_until_ready(self.name, self.process, self.ready)

    def kill(self) -> None:
        self.process.stop(signal.SIGKILL)

    def _begin(self, command: Sequence[str | Path], env: Mapping[str, str]) -> None:
        if not self.process.running:
            require_free(self.port)
            self.process.start(command, env)


class Replica(Program):
    """Its name is the service's and a number, as registry-2."""

    def begin(self, env: Mapping[str, str]) -> None:
        service = self.name.partition("-")[0]
        self._begin([*_RINF, "serve", "--service", service, "--port", str(self.port)], env)


class Ui(Program):
    ready_path = "/_stcore/health"

    def begin(self, api_url: str) -> None:
        self._begin(
            [*_RINF, "ui", "--port", str(self.port)], {"RINF_API_URL": api_url, "RINF_UI_URL": self.url}
        )


class Gateway(Program):
    ready_path = "/healthz"

    def begin(self, ports: Mapping[str, Sequence[int]]) -> None:
        upstreams = (
            f"upstream {service} {{ {' '.join(f'server {LOOPBACK}:{port} max_fails=0;' for port in own)} }}\n"
            for service, own in ports.items()
        )
        (self.folder / "upstreams.conf").write_text("".join(upstreams))
        file = self.folder / "nginx.conf"
        file.write_text(GATEWAY_FILE.read_text().replace("listen 8000;", f"listen {LOOPBACK}:{self.port};"))
        # Root's workers would otherwise become nobody, who cannot enter the stack's folder.
        user = ["-g", "user root;"] if os.geteuid() == 0 else []
        self._begin([tools.nginx(), "-e", "stderr", "-p", self.folder, "-c", file, *user], {})


class Services:
    """The services behind one gateway. `env` names the servers that they use."""

    def __init__(
        self, folder: Path, env: Mapping[str, str], replicas: Mapping[str, int], port: int | None = None
    ) -> None:
        self.gateway = Gateway(folder, "gateway", port)
        self.url = self.gateway.url
        self.env = {**env, "RINF_DATA": str(folder.resolve() / "data"), "RINF_PUBLIC_URL": self.url}
        self.replicas = {
            name: [Replica(folder, f"{name}-{number + 1}") for number in range(replicas.get(name, 1))]
            for name in SERVICES
        }
        self.programs: list[Program] = [*(one for own in self.replicas.values() for one in own), self.gateway]

    def begin(self) -> None:
        """Launch whichever is not running, without waiting for it."""
        self.gateway.begin({name: [one.port for one in own] for name, own in self.replicas.items()})
        for own in self.replicas.values():
            for replica in own:
                replica.begin(self.env)

    def start(self) -> None:
        self.begin()
        for program in self.programs:
            program.wait()

    def kill(self) -> None:
        for program in self.programs:
            program.kill()
