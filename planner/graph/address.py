"""Where a Neo4j is, and who we are to it."""

import os
import re
from dataclasses import dataclass, field

from planner.graph.server.home import Home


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
        return re.sub(r"^(\w[\w+]*://)?.*@", r"\1", self.uri)
