import errno
import hashlib
import json
import os
import random
import sqlite3
import threading
import zipfile
from contextlib import closing

import pytest

from rinf_cli.backups.folder import contents, copy_databases
from rinf_cli.backups.restoring import restore_backup
from rinf_cli.backups.writing import write_backup
from rinf_domain.errors import RinfError
from tests.support.audit import execute, rows

MANIFEST = "rinf-backup.json"


@pytest.fixture
def archive(folder, tmp_path):
    write_backup(folder, tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def everything(folder):
    def content(path):
        if path.suffix != ".db":
            return path.read_bytes()
        with closing(sqlite3.connect(path)) as connection:
            return list(connection.iterdump())

    return {name: content(folder / name) for name in contents(folder)}


def rewrite(archive, edit):
    with zipfile.ZipFile(archive) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(members.pop(MANIFEST))
    edit(manifest, members)
    with zipfile.ZipFile(archive, "w") as zipped:
        for name, content in {**members, MANIFEST: json.dumps(manifest)}.items():
            zipped.writestr(name, content)


def refusal(cli, archive, tmp_path):
    """The error, once it is seen that nothing was left behind."""
    before = set(tmp_path.rglob("*"))
    error = cli("restore", archive, data=tmp_path / "new" / "data", status=1).err
    assert set(tmp_path.rglob("*")) == before
    return error


def test_a_restored_folder_has_every_row_file_and_key(cli, folder, tmp_path):
    cli("token", "--role", "auditor", "--org", "ERA")
    write_backup(folder, tmp_path / "backup.zip")
    restore_backup(tmp_path / "backup.zip", tmp_path / "new")
    restored = everything(tmp_path / "new")
    assert restored == everything(folder)
    assert {"log.db", "registry-events.db", "files", "keys", "auth"} <= {name.parts[0] for name in restored}
    private = [tmp_path / "backup.zip", *(tmp_path / "new").rglob("*.pem")]
    assert {path.stat().st_mode & 0o777 for path in private} == {0o600}


def test_the_commands_agree_on_revision_and_root_and_the_log_goes_on(cli, tmp_path):
    kept, target = tmp_path / "kept.json", tmp_path / "volume"
    cli("audit", "checkpoint", "-o", kept)
    (target / "lost+found").mkdir(parents=True)
    written = cli.json("backup", "-o", tmp_path / "backup.zip")
    assert written == cli.json("restore", tmp_path / "backup.zip", data=target)
    [(stored,)] = rows(target / "audit.db", "SELECT checkpoint FROM head")
    assert (written["revision"], written["audit_root"]) == (3, json.loads(stored)["checkpoint"]["root"])
    assert cli.json("audit", "verify", "--checkpoint", kept, data=target)["size"] == written["audit_size"] + 1
    assert not list(target.glob(".*"))


def test_all_databases_are_copied_at_one_moment_whichever_way_writers_lock_them(tmp_path):
    source, stop = tmp_path / "source", threading.Event()
    source.mkdir()
    for name in "ab":
        execute(
            source / f"{name}.db",
            "PRAGMA journal_mode=WAL; CREATE TABLE t (n, pad); INSERT INTO t VALUES (0, zeroblob(2e6))",
        )

    def count():
        a, b = (sqlite3.connect(source / f"{name}.db", 60, isolation_level=None) for name in "ab")
        with closing(a), closing(b):
            while not stop.wait(0.001):
                b.execute("BEGIN IMMEDIATE")
                a.execute("INSERT INTO t VALUES (1, '')")
                b.execute("INSERT INTO t VALUES (1, '')")
                b.execute("COMMIT")

    writer, seen = threading.Thread(target=count), set()
    writer.start()
    try:
        while len(seen) < 10:
            copy_databases(source, tmp_path / "copy")
            a, b = (rows(tmp_path / "copy" / f"{name}.db", "SELECT sum(n) FROM t")[0] for name in "ab")
            assert a == b
            seen.add(a)
    finally:
        stop.set()
        writer.join()


def test_a_folder_in_use_is_not_overwritten(cli, folder, archive):
    before = everything(folder)
    assert "not empty" in cli("restore", archive, status=1).err
    assert everything(folder) == before


@pytest.mark.parametrize("kept_share", [0, 0.5, 0.9999])
def test_a_cut_off_archive_is_refused(cli, archive, tmp_path, kept_share):
    archive.write_bytes(archive.read_bytes()[: int(archive.stat().st_size * kept_share)])
    assert "damaged, cut off" in refusal(cli, archive, tmp_path)


def test_a_flipped_bit_is_refused_or_harmless(folder, archive, tmp_path):
    whole, chance, refused = archive.read_bytes(), random.Random(7), 0
    for trial in range(30):
        damaged, target = bytearray(whole), tmp_path / f"trial{trial}"
        # Half of the trials fall on the directory at the end, where each byte has a meaning of its own.
        damaged[-chance.randrange(1, 1200 if trial % 2 else len(whole))] ^= 1 << chance.randrange(8)
        archive.write_bytes(damaged)
        try:
            restore_backup(archive, target)
        except RinfError:
            refused += 1
            assert not target.exists()
        else:
            assert everything(target) == everything(folder)
    assert refused > 15


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda manifest, members: members.update({"data/log.db": b"other"}), "size and hash"),
        (lambda manifest, members: members.pop("data/audit.db"), "not those of its manifest"),
        (lambda manifest, members: members.update({"../extra": b""}), "not those of its manifest"),
        (lambda manifest, members: manifest.update(release="999.0.0"), "Upgrade rinf"),
        (lambda manifest, members: manifest.update(format=2, files="another shape"), "Upgrade rinf"),
        (lambda manifest, members: manifest["files"]["log.db"].update(size_bytes=2**60), "MB free"),
    ],
)
def test_an_archive_that_was_changed_or_is_newer_is_refused(cli, archive, tmp_path, edit, words):
    rewrite(archive, edit)
    assert words in refusal(cli, archive, tmp_path)


@pytest.mark.parametrize("name", ["../../out", "keys/../../../out", "{tmp}/out", "..\\out"])
def test_a_path_that_leaves_the_folder_is_refused(cli, archive, tmp_path, name):
    def add(manifest, members):
        path = name.format(tmp=tmp_path)
        manifest["files"][path] = {"size_bytes": 1, "sha256": hashlib.sha256(b"x").hexdigest()}
        members[f"data/{path}"] = b"x"

    rewrite(archive, add)
    assert "outside the folder" in refusal(cli, archive, tmp_path)


def test_a_backup_with_a_newer_store_is_refused(cli, folder, tmp_path):
    execute(folder / "notify.db", "UPDATE schema_version SET version = 99")
    write_backup(folder, tmp_path / "backup.zip")
    assert "schema version 99" in refusal(cli, tmp_path / "backup.zip", tmp_path)


def test_a_full_disk_leaves_no_folder_and_keeps_the_last_backup(cli, archive, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    last = archive.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "No space" in refusal(cli, archive, tmp_path)
    assert "No space" in cli("backup", "-o", archive, status=1).err
    assert archive.read_bytes() == last
    assert not list(tmp_path.glob(".*"))


def test_a_damaged_database_is_not_backed_up_as_if_it_were_whole(cli, folder, tmp_path):
    with (folder / "route.db").open("r+b") as file:
        file.seek(-4096, os.SEEK_END)
        file.write(b"\xff" * 4096)
    assert "route.db cannot be copied" in cli("backup", "-o", tmp_path / "backup.zip", status=1).err
    assert not (tmp_path / "backup.zip").exists()


def test_a_backup_of_nothing_into_itself_or_of_postgresql_is_refused(cli, folder, tmp_path, monkeypatch):
    assert (
        "holds no register" in cli("backup", "-o", tmp_path / "b.zip", data=tmp_path / "typo", status=2).err
    )
    assert "inside the data folder" in cli("backup", "-o", folder / "b.zip", status=2).err
    monkeypatch.setenv("RINF_DATABASE_URL", "postgresql:///unused")
    assert "docs/operators/backup.md" in cli("backup", "-o", tmp_path / "b.zip", status=2).err
