"""Tables from a PostgreSQL server that these tests start on loopback, in a temporary folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from gridrisk.problems import InputError
from gridrisk.study import read_files, read_study
from tests.study.samples import AS_OF, assert_same, snapshot, study

sqlalchemy = pytest.importorskip("sqlalchemy")
pytest.importorskip("pg8000")

PASSWORD = "test-only-password"
REGISTER = """
create table asset (id text, type text, from_node text, to_node text, length_km numeric(8, 3),
                    normally_open boolean, installed date, repair_hours float8);
insert into asset values ('007', 'breaker', 'A', 'B', null, false, '1999-04-03', null),
                         ('Л1', 'line', 'B', 'C', 1.234, null, null, 4.5)
"""
TYPED = """\
id,type,from_node,to_node,length_km,installation_year,repair_hours
007,breaker,A,B,,1999,
Л1,line,B,C,1.234,,4.5
"""


@pytest.fixture(scope="module")
def url():
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not initdb:
        pytest.skip("PostgreSQL's initdb is not installed")
    user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None  # It will not run as root.
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:
        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, Path(folder, "password")) if user else ():
            shutil.chown(path, user)
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()

        def run(program, *arguments):
            command = [Path(initdb).resolve().with_name(program), "-D", Path(folder, "data"), *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, timeout=120, stdout=subprocess.DEVNULL)

        run(
            "initdb",
            "-U",
            "grid",
            "-A",
            "password",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync",
        )
        options = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "-w", "-l", "log", "-o", options, "start")
        try:
            address = f"postgresql+pg8000://grid:{PASSWORD}@127.0.0.1:{port}/postgres"
            with sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool).begin() as connection:
                connection.exec_driver_sql(REGISTER)
            yield address
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")


def write(folder, query="select * from asset where id::text not like '%:x'"):
    toml = f'reading.decimal = ","\n[tables.equipment]\nurl_variable = "GRID_DATABASE"\nquery = "{query}"'
    for name, data in snapshot(toml, equipment=None).items():
        (folder / name).write_bytes(data)
    return folder


def test_a_query_gives_the_table_and_its_snapshot_needs_no_database(url, tmp_path, monkeypatch):
    monkeypatch.setenv("GRID_DATABASE", url)
    result = read_study(write(tmp_path), AS_OF)
    assert_same(result, study(equipment=TYPED))
    monkeypatch.delenv("GRID_DATABASE")
    for name, data in result.files.items():
        (tmp_path / "copy" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "copy" / name).write_bytes(data)
    assert_same(read_study(tmp_path / "copy", AS_OF), result)


def test_the_password_is_in_no_result(url, tmp_path, monkeypatch, cli):
    monkeypatch.setenv("GRID_DATABASE", url)
    outcome = cli("run", write(tmp_path), "--direct", "--json")
    assert outcome.json["system"]["eens_mwh"] > 0
    assert PASSWORD not in outcome.out + outcome.err + repr(read_files(tmp_path))
    assert not any(PASSWORD.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("old", "new", "query", "said"),
    [
        ("", "", "select * from nothing", "does not exist"),
        ("", "", "delete from asset returning *", "failed"),
        (PASSWORD, PASSWORD + "-not", "select 1", "authentication failed"),
        ("pg8000", "nodriver", "select 1", "nodriver"),
        ("://", " ", "select 1", "does not hold a URL"),
    ],
)
def test_a_failure_is_a_refusal_without_the_password(url, tmp_path, monkeypatch, old, new, query, said):
    monkeypatch.setenv("GRID_DATABASE", url.replace(old, new))
    with pytest.raises(InputError, match=said) as refusal:
        read_files(write(tmp_path, query))
    assert PASSWORD not in str(refusal.value)
    monkeypatch.setenv("GRID_DATABASE", url)
    assert len(read_study(write(tmp_path), AS_OF).equipment) == 2


def test_an_unset_variable_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("GRID_DATABASE", raising=False)
    with pytest.raises(InputError, match="GRID_DATABASE is not set"):
        read_files(write(tmp_path))
