"""PostgreSQL from the system's package, in a cluster of its own."""

import os
import pwd
import shutil
import signal
import tempfile
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql

from deploy.native import tools
from deploy.native.process import LOOPBACK
from deploy.native.server import Server


class Postgres(Server):
    name = "postgres"
    # SIGTERM would wait for every client to leave.
    stop_signal = signal.SIGINT

    @property
    def env(self) -> dict[str, str]:
        return {"RINF_DATABASE_URL": self.url("rinf")}

    def url(self, database: str) -> str:
        return f"postgresql://rinf:{self.service_secret}@{LOOPBACK}:{self.ports[0]}/{database}"

    def create_database(self, name: str) -> str:
        """The address of a database that rinf owns, made if it is not there."""
        with self.admin() as db:
            if not db.execute("SELECT 1 FROM pg_database WHERE datname = %s", [name]).fetchone():
                db.execute(sql.SQL("CREATE DATABASE {} OWNER rinf").format(sql.Identifier(name)))
        return self.url(name)

    def admin(self) -> psycopg.Connection[Any]:
        url = f"postgresql://postgres:{self.admin_secret}@{LOOPBACK}:{self.ports[0]}/postgres"
        return psycopg.connect(url, autocommit=True, connect_timeout=10)

    def drop_database(self, name: str) -> None:
        with self.admin() as db:
            db.execute(sql.SQL("DROP DATABASE {} WITH (FORCE)").format(sql.Identifier(name)))

    def discard(self) -> None:
        self.stop()
        shutil.rmtree((self.folder / "cluster").resolve(), ignore_errors=True)
        super().discard()

    def _launch(self) -> None:
        programs, home, owner = tools.postgres_programs(), self._home(), _owner()
        if not (home / "data" / "PG_VERSION").exists():
            password = home / "password"
            password.write_text(self.admin_secret)
            password.chmod(0o644)
            options = ["-U", "postgres", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--no-sync"]
            tools.run([programs / "initdb", "-D", "data", "--pwfile=password", *options], cwd=home, **owner)
            password.unlink()
        settings = [f"--listen_addresses={LOOPBACK}", "--unix_socket_directories=", "--max_connections=300"]
        command = [str(programs / "postgres"), "-D", "data", "-p", str(self.ports[0]), *settings]
        self.process.start(command, {}, cwd=home, **owner)

    def _home(self) -> Path:
        home = self.folder / "cluster"
        if not home.exists() and (owner := _owner()):
            # The server's account cannot pass through root's folders, so its files live outside them.
            outside = tempfile.mkdtemp(prefix="rinf-postgres-", dir="/var/tmp")
            os.chown(outside, owner["user"], owner["group"])
            home.unlink(missing_ok=True)
            home.symlink_to(outside)
        home.mkdir(mode=0o700, exist_ok=True)
        return home.resolve()

    def _ready(self) -> bool:
        try:
            self.admin().close()
        except psycopg.OperationalError:
            return False
        return True

    def _prepare(self) -> None:
        with self.admin() as db:
            if not db.execute("SELECT 1 FROM pg_roles WHERE rolname = 'rinf'").fetchone():
                db.execute(sql.SQL("CREATE ROLE rinf LOGIN PASSWORD {}").format(self.service_secret))
        self.create_database("rinf")


def _owner() -> dict[str, Any]:
    """Who runs the server: the caller, unless that is root, whom PostgreSQL refuses."""
    if os.geteuid() != 0:
        return {}
    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        account = pwd.getpwnam("nobody")
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}
