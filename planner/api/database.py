"""Loading, planning and querying on Neo4j."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Self

import pandas as pd

from planner import registry
from planner.api import arguments, graphs
from planner.api.plan import Plan
from planner.core import options as option_rules
from planner.core.errors import InputError, PlannerError
from planner.core.progress import Progress
from planner.core.result import Violation
from planner.graph import access
from planner.graph.address import Address
from planner.graph.connection import Graph
from planner.graph.server.home import Home
from planner.operations import load, networks, plan, query, stored


def connect(
    uri: str | None = None,
    *,
    username: str = "neo4j",
    password: str | None = None,
    database: str | None = None,
    home: arguments.PathLike | None = None,
) -> "Database":
    """The server at `uri`, or the local one in `home`; with neither, the one that the command line uses."""
    uri, database = arguments.optional_text("uri", uri), arguments.optional_text("database", database)
    password = arguments.optional_text("password", password)
    username = arguments.optional_text("username", username) or "neo4j"
    folder = None if home is None or (isinstance(home, str) and not home) else arguments.path("home", home)
    if folder and folder.is_file():
        raise InputError(f"home must be a folder, and {folder} is a file.")
    if uri and folder:
        raise InputError("Give uri or home, not both.")
    if not uri and (password or database):
        raise InputError("A password or a database needs a uri.")
    where = Address(uri, username, password, database) if uri else Home.at(folder) if folder else None
    try:
        return Database(access.connect(Progress(), where))
    except OSError as error:
        raise PlannerError(f"The local Neo4j could not be started: {error}") from error


class Database:
    """What `connect` returns. Closing it leaves a local server running."""

    def __init__(self, _graph: Graph) -> None:
        self._graph = _graph

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._graph.close()

    def load(
        self,
        tables: arguments.Tables,
        network: str | None = None,
        *,
        add: bool = False,
        replace: bool = False,
        update: bool = False,
        dry_run: bool = False,
        strict: bool = False,
        table_names: Mapping[str, str] | None = None,
        day: date | str | None = None,
        dates: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        timezone: str | None = None,
        columns: Mapping[str, str] | None = None,
        profile: str | None = None,
        height_m: float | None = None,
        weight_t: float | None = None,
        speed_factor: float | None = None,
        cost_per_kg_km: float | None = None,
    ) -> dict[str, Any]:
        """As `planner load`, returning what its `--json` prints. The two mappings are from ours to yours."""
        numbers = height_m, weight_t, speed_factor, cost_per_kg_km
        hints = arguments.hints(
            day, dates, decimal, encoding, timezone, columns, table_names, profile, *numbers
        )
        network = arguments.optional_text("network", network)
        mode = load.Mode(*map(arguments.flag, load.Mode._fields, (add, replace, update, dry_run, strict)))
        return load.load(self._graph, arguments.sources(tables), network, hints, mode)

    def plan(
        self,
        kind: str,
        *,
        network: str | None = None,
        name: str | None = None,
        replace: bool = False,
        strict: bool = False,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        workers: int | None = None,
        scheduler: str | None = None,
        **options: Any,
    ) -> Plan:
        """As `planner plan`. An option that names a plan takes a stored Plan or its name."""
        planner = registry.kind(arguments.text("kind", kind))
        run = arguments.run(time_limit, iterations, seed, workers, scheduler)
        network, name = arguments.optional_text("network", network), arguments.optional_text("name", name)
        replace, strict = arguments.flag("replace", replace), arguments.flag("strict", strict)
        edit = arguments.take_rounds(options)
        chosen = option_rules.build(planner.options, {key: _name(value) for key, value in options.items()})
        target = plan.Target(network, name, replace, strict)
        return Plan(plan.plan(self._graph, planner, chosen, run, target, edit=edit, own=True))

    def move(self, source: Plan | str, item: str | int, to: str | int, *, name: str | None = None) -> Plan:
        """As `planner plans move`. A PlannerError names the rule that forbids it."""
        source, name = arguments.text("source", _name(source)), arguments.optional_text("name", name)
        item, to = arguments.text("item", _id(item)), arguments.text("to", _id(to))
        return Plan(plan.move(self._graph, source, item, to, name, own=True))

    def open(self, plan: str) -> Plan:
        return Plan(stored.opened(self._graph, arguments.optional_text("plan", _name(plan)), own=True)[0])

    def check(self, plan: Plan | str) -> pd.DataFrame:
        """The `rule`, `item` and `detail` of each violation: empty if the stored plan is valid."""
        name = arguments.optional_text("plan", _name(plan))
        return pd.DataFrame(stored.check(self._graph, name)[1], columns=list(Violation._fields))

    def query(self, text: str, /, *, write: bool = False, **parameters: Any) -> pd.DataFrame:
        """A named query, or Cypher, which may change the graph only with `write`."""
        named = query.lookup(arguments.text("text", text))
        given = {key: _name(each) for key, each in parameters.items()}
        for key, value in given.items():
            arguments.check_parameter(key, value)
            if named and key in ("plan", "network") and type(value) is not int:
                arguments.optional_text(key, value)
        answer = query.run(self._graph, text, given, arguments.flag("write", write))
        return pd.DataFrame(answer.rows, columns=answer.columns)

    def networks(self) -> list[dict[str, Any]]:
        return networks.listed(self._graph)

    def networkx(self, network: str, table: str = "roads") -> Any:
        """The services, roads or pipes as a `MultiDiGraph`, with their properties and keyed by their ids."""
        return graphs.stored(self._graph, arguments.text("network", network), arguments.text("table", table))

    def plans(self) -> list[dict[str, Any]]:
        return [entry.described() for entry in stored.listed(self._graph)]

    def delete_plan(self, plan: Plan | str) -> None:
        stored.delete(self._graph, arguments.text("plan", _name(plan)))

    def delete_network(self, network: str) -> None:
        """With its plans."""
        networks.delete(self._graph, arguments.text("network", network))


def _name(value: Any) -> Any:
    return value.name if isinstance(value, Plan) else value


def _id(value: Any) -> Any:
    return str(value) if type(value) is int else value
