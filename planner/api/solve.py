"""Planning with no database."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from planner import memory, registry
from planner.api import arguments
from planner.api.plan import Plan
from planner.core import options as option_rules
from planner.core.errors import InputError
from planner.core.result import Earlier
from planner.loaders.tables import readings
from planner.operations import solving
from planner.operations.planned import Planned, as_earlier


def solve(
    kind: str,
    tables: arguments.Tables,
    *,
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
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Plan:
    """Plan and check in memory. `options` are the planner's flags; one that names a plan takes a Plan."""
    planner = registry.kind(arguments.text("kind", kind))
    run = arguments.run(time_limit, iterations, seed, workers, scheduler)
    if any(each.name == "cost_per_kg_km" for each in option_rules.describe(planner.options)):
        options["cost_per_kg_km"], cost_per_kg_km = cost_per_kg_km, None  # the planner's own comes first
    numbers = height_m, weight_t, speed_factor, cost_per_kg_km
    hints = arguments.hints(day, dates, decimal, encoding, timezone, columns, table_names, profile, *numbers)
    links, edit = option_rules.plans(planner.options), arguments.take_rounds(options)
    given = {key: link for key, link in links.items() if options.get(key) is not None}
    earlier = {key: _earlier(key, link, options[key]) for key, link in given.items()}
    chosen = option_rules.build(planner.options, options | {key: plan.name for key, plan in earlier.items()})
    loaded = memory.read_sources(arguments.sources(tables), hints, run.progress)
    network, ignored = memory.as_network(loaded), memory.unused_rules(planner, loaded.ignored)
    if arguments.flag("strict", strict):
        readings.refuse_ignored(ignored, "Nothing was planned.")
    chosen = planner.editor.inherit(chosen, earlier) if planner.editable and earlier else chosen
    problem = memory.problem(planner, network, chosen, earlier)
    planner.solver.warm()
    result, broken = solving.solve(planner, problem, chosen, run, edit)
    plan = Planned(kind, network.name, network.day, planner, chosen, problem, result, broken=broken)
    plan = replace(plan, ignored=ignored, own=memory.own_columns(planner, loaded), data=network.tables)
    if broken:
        run.progress.warn(plan.invalidity())
    return Plan(plan)


def _earlier(option: str, link: str, given: object) -> Earlier:
    if not isinstance(given, Plan):
        raise InputError(f"With no database, {option} takes a Plan, not {given!r}.")
    plan = given._planned
    return as_earlier(
        link,
        plan.name,
        plan.kind,
        plan.day,
        plan.options,
        plan.result,
        lambda: plan.problem,
        plan.data.get(plan.kind.items),
    )
