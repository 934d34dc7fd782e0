"""The connection to Neo4j, and its failures put into words."""

import gc
import logging
import os
import random
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import neo4j
from neo4j import exceptions

from planner.core.errors import InputError, PlannerError
from planner.core.progress import Progress
from planner.graph.server import control
from planner.graph.server.home import Home

_RETRIES = 12


class HaltedError(PlannerError):
    """The server runs but its database does not, as after a write to a full disk. Only a restart mends it."""


@dataclass(frozen=True)
class Address:
    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None
    home: Home | None = None  # where the server is our own

    @classmethod
    def named(cls) -> "Address | None":
        """The server that the environment names."""
        get = os.environ.get
        if not get("NEO4J_URI"):
            return None
        username = get("NEO4J_USERNAME") or "neo4j"
        return cls(os.environ["NEO4J_URI"], username, get("NEO4J_PASSWORD"), get("NEO4J_DATABASE") or None)

    @classmethod
    def of(cls, home: Home) -> "Address":
        return cls(f"bolt://127.0.0.1:{home.ports().bolt}", "neo4j", home.password(), "neo4j", home)

    @property
    def shown(self) -> str:
        return re.sub(r"(^|//)[^/]*@", r"\1", self.uri)


class Graph:
    """Safe to share between threads."""

    def __init__(self, address: Address, progress: Progress) -> None:
        self.address = address
        self.progress = progress
        logging.getLogger("neo4j").addHandler(logging.NullHandler())
        try:
            self._driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.username, address.password) if address.password else None,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
                connection_timeout=10,
                liveness_check_timeout=2,  # the server may have restarted during a long solve
            )
        except (exceptions.ConfigurationError, ValueError):
            raise InputError(
                f"NEO4J_URI is {address.shown}, and should look like bolt://host:7687 or neo4j+s://host, "
                "with the user and password in NEO4J_USERNAME and NEO4J_PASSWORD."
            ) from None

    def close(self) -> None:
        self._driver.close()

    def ensure_running(self) -> None:
        """Start our own server again, if it was stopped since we connected."""
        if self.address.home:
            control.start(self.address.home, self.progress)

    def run(self, statement: str, parameters: Mapping[str, Any] | None = None, role: str = "") -> list[Any]:
        """One transaction. It is tried again only when it surely failed, so it need not be idempotent."""
        attempt = 0
        while True:
            with self.transaction(role) as transaction:
                try:
                    rows = transaction.run(statement, dict(parameters or {})).values()
                    transaction.commit()
                    return rows
                except exceptions.TransientError as error:
                    attempt += 1
                    if attempt > _RETRIES or not error.is_retryable():
                        raise
            time.sleep(random.uniform(0, min(2.0, 0.01 * 2**attempt)))

    def value(self, statement: str, parameters: Mapping[str, Any] | None = None, role: str = "") -> Any:
        rows = self.run(statement, parameters, role)
        return rows[0][0] if rows else None

    @contextmanager
    def transaction(self, role: str = "") -> Iterator[neo4j.Transaction]:
        """Rolled back unless committed. `role` shows in SHOW TRANSACTIONS, where other commands look."""
        with self.session() as session:
            transaction = session.begin_transaction(metadata={"planner": role} if role else None)
            yield transaction
            transaction.close()

    @contextmanager
    def session(self, read_only: bool = False) -> Iterator[neo4j.Session]:
        access = neo4j.READ_ACCESS if read_only else neo4j.WRITE_ACCESS
        try:
            with self._driver.session(database=self.address.database, default_access_mode=access) as session:
                yield session
        except (exceptions.DriverError, exceptions.Neo4jError) as error:
            raise (HaltedError if _halted(error) else PlannerError)(self._explain(error)) from error

    def _explain(self, error: Exception) -> str:
        home, where = self.address.home, self.address.shown
        code, said = getattr(error, "code", None) or "", getattr(error, "message", None) or str(error)
        if ".Security.Unauthorized" in code or "AuthenticationRateLimit" in code:
            if home:
                return (
                    f"Neo4j refused the password in {home.password_file}. Put the right one there, "
                    "or delete that file to have a new one made; the data stays."
                )
            return f"Neo4j at {where} refused the password. Check NEO4J_USERNAME and NEO4J_PASSWORD."
        if "DatabaseNotFound" in code:
            return f"Neo4j at {where} has no database {self.address.database}. Check NEO4J_DATABASE."
        if isinstance(error, exceptions.DriverError):
            cure = (
                f"Run the command again, which starts it. Its log is {home.log}."
                if home
                else "Start it and run the command again, or check NEO4J_URI; unset, a local server is used."
            )
            return f"Neo4j at {where} does not answer, or stopped answering. {cure}"
        if "Memory" in code:
            settings = f" in {home.own_settings}, then run `planner db stop`" if home else ""
            return f"Neo4j ran out of memory. Raise server.memory.heap.max_size{settings}. It said: {said}"
        if ".DatabaseError." in code or "DatabaseUnavailable" in code:
            restart = "" if home else "restart Neo4j and "
            return (
                f"Neo4j failed: {said}\nIf its disk is full, free some space; then {restart}try again. "
                "What was stored before is kept."
            )
        return f"Neo4j refused: {said}"


def _halted(error: Exception) -> bool:
    return "needs to be restarted" in str(error) or "DatabaseUnavailable" in str(error)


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
