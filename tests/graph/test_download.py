"""Downloads, from a mirror on loopback that serves the jars which are already here."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml

from planner import PlannerError
from planner.core.progress import Progress
from planner.graph.server import jars
from tests.commands import Commands
from tests.data import ROOT


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Serves the first five pinned jars, and the bytes in `instead` for those named there."""
    folder, pinned = jars.ensure(Progress()), jars.pinned()[:5]

    class Mirror(BaseHTTPRequestHandler):
        instead, asked = {}, []

        def do_GET(self):
            jar = next(
                (j for j in pinned if f"/{j.artifact}/" in self.path and self.path[-4:] == ".jar"), None
            )
            body = jar and self.instead.get(jar, (folder / jar.name).read_bytes())
            self.asked.append(jar)
            self.send_response(200 if body else 404)
            self.end_headers()
            self.wfile.write(body or b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("PLANNER_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("PLANNER_CACHE", str(tmp_path))
        monkeypatch.setattr(jars, "pinned", lambda: pinned)
        yield Mirror
        server.shutdown()


def test_a_wrong_jar_is_refused_and_the_next_try_fetches_only_what_is_missing(mirror, tmp_path):
    last = jars.pinned()[-1]
    mirror.instead[last] = b"not that jar"
    with pytest.raises(PlannerError, match="checksum"):
        jars.ensure(Progress())
    assert not (tmp_path / f"neo4j-{jars.VERSION}").exists()
    mirror.instead.clear()
    mirror.asked.clear()
    folder = jars.ensure(Progress())
    assert set(mirror.asked) - {None} == {last}
    assert [jars.sha256(folder / jar.name) for jar in jars.pinned()] == [jar.sha256 for jar in jars.pinned()]


def test_a_failed_download_says_what_to_do(mirror):
    mirror.instead.update(dict.fromkeys(jars.pinned(), b""))
    said = Commands()("db", "start", code=1).err
    assert "could not be downloaded" in said and "PLANNER_MAVEN_MIRROR" in said


def test_a_cut_jar_in_the_cache_heals(mirror):
    path = jars.ensure(Progress()) / jars.pinned()[0].name
    path.write_bytes(b"PK")
    jars.ensure(Progress())
    assert jars.sha256(path) == jars.pinned()[0].sha256


def test_docker_compose_runs_the_same_version_on_loopback():
    service = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["neo4j"]
    assert service["image"] == f"neo4j:{jars.VERSION}-community"
    assert all(port.startswith("127.0.0.1:") for port in service["ports"])
