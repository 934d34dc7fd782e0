"""The options of `plan pipeline`."""

from dataclasses import dataclass

from planner.core.options import option


@dataclass(frozen=True)
class Options:
    step_seconds: int = option(1, "How long a step takes.", minimum=1, maximum=86_400)
    start: str | None = option(
        None, "The moment of step 0, as 18:00 or 2026-11-12T18:00. Default: midnight.", metavar="TIME"
    )
    after: str | None = option(
        None, "A capsule with an order is ready once it arrives in this plan.", metavar="PLAN", link="AFTER"
    )
