"""The local server, in a home of its own. Starts are slow, so the tests share one and each leaves it well."""

import os
import socket
import stat
import zipfile
from pathlib import Path

import psutil
import pytest

from planner.graph.server import control
from planner.graph.server.home import Home
from tests import servers
from tests.commands import Commands
from tests.graph.looking import catch, cypher, size
from tests.graph.tables import SMALL, many

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a home, 家")
    with servers.local(folder), pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLANNER_HOME", str(folder))
        patch.chdir(tmp_path_factory.mktemp("work"))
        yield Home.at(folder)


@pytest.fixture(scope="module")
def planner(home):
    """Two first commands at once, with no other program on the PATH, a stale lock and a taken port."""
    planner = Commands()
    home.server.mkdir()
    (home.path / "server.lock").write_text("1")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        (home.server / "ports.json").write_text(f"[{taken.getsockname()[1]}, 0]")
        both = [planner.spawn("networks", "list", PATH="") for _ in "ab"]
        said = [process.communicate() for process in both]
    assert [process.returncode for process in both] == [0, 0], said
    planner.load(SMALL)
    planner("plan", "parcels", "--name", "earlier")
    return planner


def whole(planner):
    return [row["network"] for row in planner.json("networks", "list")] == ["test"] and (
        planner.json("check", "earlier")["valid"]
    )


def test_one_server_listens_on_loopback_alone(planner, home):
    status = planner.json("db", "status")
    ours = [
        p
        for p in psutil.process_iter(["cmdline"])
        if f"--home-dir={home.server}" in (p.info["cmdline"] or ())
    ]
    assert [process.pid for process in ours] == [status["pid"]]
    listening = [each.laddr for each in ours[0].net_connections() if each.status == psutil.CONN_LISTEN]
    assert {address.ip.removeprefix("::ffff:") for address in listening} == {"127.0.0.1"}
    assert {address.port for address in listening} == set(home.ports())
    assert cypher("SHOW SETTINGS 'dbms.usage_report.enabled' YIELD value") == [["false"]]


def test_the_password_is_in_one_private_file_and_nowhere_else(planner, home):
    password, server = home.password(), control.find(home)
    assert stat.S_IMODE(home.password_file.stat().st_mode) == 0o600
    assert password not in f"{server.cmdline()} {server.environ()} {planner('db', 'status')}"
    files = [path for path in home.path.rglob("*") if path.is_file()]
    assert [path for path in files if password.encode() in path.read_bytes()] == [home.password_file]


def test_a_server_killed_in_mid_write_loses_nothing(planner, home):
    before = size()
    load = planner.spawn("load", planner.folder(many(30_000)), "--network", "test", "--replace")
    catch(load, "COUNT { (:Order) } > 3")
    control.find(home).kill()
    assert "Run the command again" in load.communicate()[1] and load.returncode == 1
    assert whole(planner) and size() == before


def test_a_full_disk_loses_nothing(planner, home):
    """A limit on the size of the server's files fails its writes as a full disk does."""
    before, server = size(), control.find(home)
    if not hasattr(server, "rlimit"):
        pytest.skip("this system cannot limit another process")
    largest = max(path.stat().st_size for path in (home.data / "transactions" / "neo4j").iterdir())
    server.rlimit(psutil.RLIMIT_FSIZE, (largest + 2**21, psutil.RLIM_INFINITY))
    assert "free some space" in planner.load(many(30_000), "--replace", code=1).err
    server.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY, psutil.RLIM_INFINITY))
    assert whole(planner) and size() == before


def test_a_backup_restores_everything_and_a_bad_one_nothing(planner, home):
    planner.edit("CREATE (:Note {text: 'mine'})")
    before = size()
    planner("db", "backup", "all.backup")
    planner("networks", "delete", "test", "--yes")
    emptied, pid = size(), control.find(home).pid

    Path("cut.backup").write_bytes(Path("all.backup").read_bytes()[:-1000])
    with zipfile.ZipFile("other.backup", "w") as archive:
        archive.writestr("neo4j.dump", os.urandom(1000))
    for bad in ("cut.backup", "other.backup"):
        assert "your data is as it was" in planner("db", "restore", bad, "--yes", code=2).err
    planner("db", "restore", "all.backup", code=2)  # nobody answers its question
    assert (size(), control.find(home).pid) == (emptied, pid)

    planner("db", "restore", "all.backup", "--yes")
    assert whole(planner) and size() == before


def test_a_stopped_server_starts_again_even_with_its_password_lost(planner, home):
    planner("db", "stop")
    assert planner.json("db", "status")["running"] is False
    home.password_file.unlink()
    assert whole(planner)
