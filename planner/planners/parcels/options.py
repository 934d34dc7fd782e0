"""The options of `plan parcels` and `plan hubs`."""

from dataclasses import dataclass
from typing import Literal

from planner.core.options import option


@dataclass(frozen=True)
class Rules:
    """What both planners route by."""

    rate: tuple[float, ...] = option(
        (0.5,),
        "The weight of time in a score. Of several, the first is kept and all are compared.",
        maximum=10,
    )
    urgent_rate: float = option(1.0, "The rate of an urgent order.", maximum=10)
    transfer_minutes: float = option(0.0, "The least time between two legs.", maximum=1e6)
    max_legs: int | None = option(None, "The most legs in an itinerary.", minimum=1)
    ban: tuple[str, ...] = option((), "Keep a category off a mode. May be repeated.", metavar="MODE:CATEGORY")
    standard_bans: bool = option(False, "No Inflammable Products or Liquid by plane, no Food by ship.")
    substations: bool = option(False, "Collect to a big city, go between big cities, then deliver.")
    stage_legs: tuple[int, ...] = option(
        (), "The most collection, trunk and delivery legs. Implies --substations.", metavar="1,4,2"
    )
    prefer: Literal["score", "cheapest", "fastest"] = option(
        "score", "What makes an itinerary best. fastest is the earliest arrival."
    )
    allow_late: bool = option(False, "Send an order that cannot arrive when due, as early as it can.")


@dataclass(frozen=True)
class Options(Rules):
    hubs: str | None = option(None, "Use the hubs and lanes of this plan.", metavar="PLAN", link="USES")


@dataclass(frozen=True)
class HubOptions(Rules):
    max_hubs: int | None = option(None, "The most hubs, counting those already built.")
    build_cost: float = option(0.0, "The cost of a hub that has none of its own, in units of score.")
    capacity_kg: float | None = option(None, "What a hub gathers in a day, unless it has its own capacity.")
    discount: float = option(0.7, "The share of its lane's price that a gathered parcel pays.", maximum=1)
    method: Literal["search", "degree"] = option("search", "degree takes the cities with most services.")
