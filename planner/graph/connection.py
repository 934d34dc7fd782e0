"""The connection to Neo4j."""

import asyncio
import gc
import logging
import random
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import neo4j
from neo4j import exceptions

from planner.core.errors import InputError
from planner.core.progress import Progress
from planner.cypher import statement
from planner.graph import failures
from planner.graph.address import Address
from planner.graph.server import control

_RETRIES = 12
_NO_TIMEOUT = 0  # overrides db.transaction.timeout, which None would accept


class _Column(list[Any]):
    """The driver spells out all parameters for its log, even when it is off, which is slow."""

    def __repr__(self) -> str:
        return f"<{len(self)} values>"


class Graph:
    """Safe to share between threads."""

    def __init__(self, address: Address, progress: Progress) -> None:
        self.address = address
        self.progress = progress
        # On a cluster, these keep a read from a member that has not yet seen what we wrote or read.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        logging.getLogger("neo4j").addHandler(logging.NullHandler())
        if address.uri.lower().startswith("http"):
            raise InputError(
                f"NEO4J_URI is {address.shown}, which is an address for Neo4j Browser. "
                "Give the Bolt address, such as bolt://host:7687 or neo4j+s://host."
            )
        try:
            self._driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.username, address.password) if address.password else None,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
                connection_timeout=10,
                liveness_check_timeout=2,  # the server may have restarted during a long solve
            )
        except (exceptions.ConfigurationError, ValueError) as error:
            # The driver's words may quote a part of the address.
            cause = (
                "It must not hold a user or password." if "@" in address.uri else f"The driver said: {error}"
            )
            raise InputError(
                f"NEO4J_URI is {address.shown}, and should look like bolt://host:7687 or neo4j+s://host, "
                f"with the user and password in NEO4J_USERNAME and NEO4J_PASSWORD. {cause}"
            ) from None

    def close(self) -> None:
        try:
            self._driver.close()
        except Exception as error:
            if not failures.interrupt_behind(error):
                raise

    def ensure_running(self) -> None:
        """Start our own server again, if it was stopped since we connected."""
        if self.address.home:
            control.start(self.address.home, self.progress)

    @cached_property
    def database(self) -> str:
        """The server's own name for it. The address may give none, an alias, or other capitals."""
        return self.value(statement("graph/database"))

    def run(
        self, text: str, parameters: Mapping[str, Any] | None = None, role: str = "", divisible: bool = False
    ) -> list[Any]:
        """One transaction. It is tried again only when it surely failed, so it need not be idempotent.

        A caller whose work is `divisible` hears of a lack of memory at once, and can send less.
        """
        attempt = 0
        sent = {
            name: _Column(each) if type(each) is list else each for name, each in (parameters or {}).items()
        }
        while True:
            with self.transaction(role) as transaction:
                try:
                    rows = transaction.run(text, sent).values()
                    transaction.commit()
                    return rows
                except exceptions.Neo4jError as error:
                    attempt += 1
                    may_pass = not divisible if failures.lacks_memory(error) else error.is_retryable()
                    if attempt > _RETRIES or not (may_pass or failures.waited_too_long(error)):
                        raise
            time.sleep(random.uniform(0, min(2.0, 0.01 * 2**attempt)))

    def value(
        self, text: str, parameters: Mapping[str, Any] | None = None, role: str = "", divisible: bool = False
    ) -> Any:
        rows = self.run(text, parameters, role, divisible)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self, role: str = "") -> Iterator[neo4j.Transaction]:
        """Rolled back unless committed. `role` shows in SHOW TRANSACTIONS, where other commands look.

        It has no timeout: the lock's lasts for a whole load, and the others are bounded by their batch.
        """
        with self.session() as session:
            metadata = {"planner": role} if role else None
            transaction = session.begin_transaction(metadata=metadata, timeout=_NO_TIMEOUT)
            yield transaction
            transaction.close()

    @contextmanager
    def session(self, read_only: bool = False, notified: bool = False) -> Iterator[neo4j.Session]:
        try:
            with self._driver.session(
                database=self.address.database,
                default_access_mode=neo4j.READ_ACCESS if read_only else neo4j.WRITE_ACCESS,
                bookmark_manager=self._bookmarks,
                notifications_min_severity="WARNING" if notified else "OFF",
            ) as session:
                try:
                    yield session
                except KeyboardInterrupt:
                    # A message may be half read, and a rollback would then fail or hang. Told of a
                    # cancellation, the driver drops the connection, and the server rolls back.
                    session.__exit__(asyncio.CancelledError, None, None)
                    raise
        except Exception as error:
            if interrupt := failures.interrupt_behind(error):
                raise interrupt from None
            if failure := failures.translated(error, self.address):
                raise failure from error
            raise


@contextmanager
def gc_paused() -> Iterator[None]:
    """Millions of short lists make Python's cycle collector several times dearer than the work itself."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
