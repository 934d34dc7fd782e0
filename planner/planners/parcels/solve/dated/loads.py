"""The load and the price of each departure that has a capacity, in a hash table that kernels can fill.

A departure gets a slot when something first rides it, and keeps that number. It has several limits, each
with a price. The first is its capacity. Limit k says that whole orders fit no more than k times into it if
each is heavier than 1 / (k + 1) of it, which fractions of orders would evade (Fekete and Schepers' bounds).
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, inner, kernel
from planner.planners.parcels.problem import Floats, Ints
from planner.planners.parcels.problem.schedule import NONE

SLOT = np.dtype([("departs", "i8"), ("service", "i4"), ("next", "i4")], align=True)
LIMITS = 6
_NOTHING = np.zeros(0)


class Loads(NamedTuple):
    buckets: Ints  # a power of two of them, and then the number of slots in use
    slots: NDArray[Any]
    kg: Floats
    price: Floats  # by slot and limit, in units of the objective

    @classmethod
    def empty(cls, expected: int = 1) -> Self:
        buckets = np.full((1 << int(expected).bit_length()) + 1, NONE)
        buckets[-1] = 0
        return cls(buckets, np.empty(0, SLOT), np.zeros(0), np.zeros(0))

    @property
    def used(self) -> int:
        return int(self.buckets[-1])

    def with_space(self, more: int) -> Self:
        return self if self.used + more <= len(self.slots) else self.sized(self.used * 3 // 2 + more)

    def sized(self, count: int) -> Self:
        slots = np.zeros(count, SLOT)
        slots[: self.used] = self.slots[: self.used]
        return self._replace(slots=slots).having(self.kg[:count], self.price[: count * LIMITS])

    def having(self, kg: Floats = _NOTHING, price: Floats = _NOTHING) -> Self:
        """The same slots, with these values for the first of them and 0 for the rest."""
        count = len(self.slots)
        return self._replace(
            kg=np.pad(kg, (0, count - len(kg))), price=np.pad(price, (0, count * LIMITS - len(price)))
        )


@inlined
def toll(loads: Loads, slot: int, kg: float, capacity: float) -> float:
    paid = kg * loads.price[slot * LIMITS]
    if kg * LIMITS > capacity:
        for limit in range(1, LIMITS):
            paid += (np.ceil((limit + 1) * kg / capacity) - 1) * loads.price[slot * LIMITS + limit]
    return paid


@inlined
def _bucket(loads: Loads, service: int, departs: int) -> int:
    return (service * 40_503 + (departs >> 16) * 2_654_435_761) & (len(loads.buckets) - 2)


@inlined
def find(loads: Loads, service: int, departs: int) -> int:
    slot = loads.buckets[_bucket(loads, service, departs)]
    while slot != NONE and (loads.slots[slot].service != service or loads.slots[slot].departs != departs):
        slot = loads.slots[slot].next
    return slot


@inner
def add(loads: Loads, service: int, departs: int) -> int:
    """Its slot, which is made if need be. The caller sees to it that there is space."""
    slot = find(loads, service, departs)
    if slot == NONE:
        slot, bucket = loads.buckets[-1], _bucket(loads, service, departs)
        new = loads.slots[slot]
        new.service, new.departs, new.next = service, departs, loads.buckets[bucket]
        loads.buckets[bucket], loads.buckets[-1] = slot, slot + 1
    return slot


@kernel
def add_all(loads: Loads, services: Ints, departs: Ints, slots: Ints) -> None:
    for at in range(len(services)):
        slots[at] = add(loads, services[at], departs[at])
