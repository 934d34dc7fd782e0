"""Runs a scenario and writes the record. scripts/record_release.py starts this in the release's tree."""

import os
import sys
from pathlib import Path

import planner as api
from tests.commands import Commands
from tests.promises import interface, outputs, snapshot
from tests.promises.release import Release


def record(release):
    planner, scenario, declared = Commands(), release.scenario, interface.declared()
    if lacking := declared["queries"].keys() - scenario["queries"].keys():
        sys.exit(f"Add these queries to {release.folder / 'scenario.toml'}: {', '.join(sorted(lacking))}.")
    if lacking := declared["options"].keys() - {plan["kind"] for plan in scenario["plans"].values()}:
        sys.exit(
            f"Add a plan of these kinds to {release.folder / 'scenario.toml'}: {', '.join(sorted(lacking))}."
        )

    servers = {"stopped": {"status": outputs.keys(planner.json("db", "status"))}}
    servers["local"] = outputs.server_keys(planner)
    loads = {network: planner.json(*release.load_command(network)) for network in scenario["networks"]}
    printed = {plan: planner.json(*release.plan_command(plan, plan)) for plan in scenario["plans"]}
    with snapshot.session(planner) as session:
        graph = snapshot.take(session)
    exports = {plan: outputs.exports(plan) for plan in printed}
    results = {
        "rows": {network: said["rows"] for network, said in loads.items()},
        "plans": {plan: outputs.figures(said) for plan, said in printed.items()},
        "items": {plan: _items(plan) for plan in printed},
        "exports": {plan: each["values"] for plan, each in exports.items()},
    }
    shown = {
        "load": {network: outputs.keys(said) for network, said in loads.items()},
        "plan": {plan: outputs.keys(said) for plan, said in printed.items()},
        "exports": {plan: each["columns"] for plan, each in exports.items()},
        "queries": outputs.query_answers(planner, scenario),
        "json": outputs.json_keys(planner, scenario),
        "servers": servers | {"named": _as_a_named_server(planner)},
    }
    for part, value in {"interface": declared, "outputs": shown, "results": results, "graph": graph}.items():
        release.write(part, value)


def _items(plan):
    """Ids to explain: the first that was planned, and all that were skipped."""
    with api.connect() as db:
        opened = db.open(plan)
    inner = opened._planned
    return [*inner.kind.export.items(inner.problem, inner.result)["id"][:1], *opened.skipped["id"]]


def _as_a_named_server(planner):
    status = planner.json("db", "status")
    named = {"NEO4J_URI": status["uri"], "NEO4J_PASSWORD": Path(status["password_file"]).read_text().strip()}
    os.environ.update(named)
    try:
        return outputs.server_keys(planner)
    finally:
        for name in named:
            del os.environ[name]


if __name__ == "__main__":
    if not Path(api.__file__).is_relative_to(Path.cwd()):
        sys.exit(f"The planner that was imported is not the release's: {api.__file__}")
    try:
        record(Release(sys.argv[1]))
    finally:
        Commands()("db", "stop")
