"""A server whose administrator has set tight limits."""

from concurrent.futures import ThreadPoolExecutor
from time import sleep

import pytest

from planner.core.errors import InputError
from planner.graph import jobs
from planner.graph.server.home import Home
from tests import servers
from tests.commands import Commands
from tests.graph import looking
from tests.graph.looking import cypher, size
from tests.graph.tables import SMALL, many

pytestmark = pytest.mark.slow

SETTINGS = """
server.memory.heap.max_size=0.75 GB
db.transaction.timeout=3s
db.transaction.monitor.check.interval=100ms
db.lock.acquisition.timeout=1s
dbms.memory.transaction.total.max=24m
db.memory.transaction.max=4m
"""


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    home = tmp_path_factory.mktemp("limited")
    (home / "neo4j.conf").write_text(SETTINGS)
    with servers.local(home), pytest.MonkeyPatch.context() as patch:
        patch.setenv("PLANNER_HOME", str(home))
        patch.chdir(tmp_path_factory.mktemp("work"))
        planner = Commands()
        planner("db", "start")
        yield planner


def test_the_lock_and_the_wait_for_it_outlast_the_timeouts(planner):
    def wait():
        with looking.graph() as other, jobs.lock(other):
            pass

    with ThreadPoolExecutor(1) as pool, looking.graph() as graph:
        with jobs.lock(graph) as lock:
            waiting = pool.submit(wait)
            sleep(3.5)
            assert not waiting.done()
            with lock.publishing():
                pass
        waiting.result()


def test_the_timeout_still_binds_a_users_query(planner):
    endless = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN max(a + b)"
    assert "db.transaction.timeout" in planner("query", endless, code=1).err


def test_batches_shrink_to_the_memory_limit(planner):
    before = size()
    planner.load(many(2500))
    assert planner.json("plan", "parcels", "--name", "p")["planned"] == 2500
    assert planner.json("check", "p")["valid"]
    planner.load(many(100), "--replace")
    planner("networks", "delete", "test", "--yes")
    assert size() == before


def test_a_node_with_more_relationships_than_fit_in_memory_is_deleted(planner):
    planner.load(SMALL, network="dense")
    before = size()
    planner("plan", "parcels", "--network", "dense", "--name", "dense")
    for _ in range(15):
        cypher(
            "MATCH (s:Shipment)-[:FOR]->(:Order {id: '8'})-[:TO]->(city) "
            "UNWIND range(1, 2000) AS n CREATE (s)-[:LEG {seq: n}]->(city)"
        )
    planner("plans", "delete", "dense", "--yes")
    assert size() == before


@pytest.mark.parametrize(
    ("written", "kilobytes"),
    [("8g", 2**23), ("8GB", 2**23), ("8 GiB", 2**23), ("1.5G", 1536 * 1024), ("1073741824", 2**20)],
)
def test_a_heap_size_is_read_as_neo4j_reads_it(tmp_path, written, kilobytes):
    (tmp_path / "neo4j.conf").write_text(f"server.memory.heap.max_size={written}")
    assert Home(tmp_path).java_flags() == [f"-Xmx{kilobytes}k"]


def test_every_java_setting_becomes_a_flag(tmp_path):
    lines = [
        "server.memory.heap.initial_size=8GB",
        "server.jvm.additional=-Da=1",
        "server.jvm.additional=-Db=2",
    ]
    (tmp_path / "neo4j.conf").write_text("\n".join(lines))
    assert Home(tmp_path).java_flags() == ["-Xmx8388608k", "-Xms8388608k", "-Da=1", "-Db=2"]


def test_a_bad_heap_size_is_named(tmp_path):
    (tmp_path / "neo4j.conf").write_text("server.memory.heap.max_size=plenty")
    with pytest.raises(InputError, match=r"max_size in .*neo4j\.conf is 'plenty'"):
        Home(tmp_path).java_flags()
