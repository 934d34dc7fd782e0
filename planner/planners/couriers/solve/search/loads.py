"""What is on board along a route that has several kinds of size, collections or reloads."""

from planner.kit.kernel import Index, Record, inlined, outlined
from planner.planners.couriers.solve.search.records import PLAIN, RELOAD_BEFORE, WHOLE_ROUTE, Records, Search


@inlined
def update_totals(search: Search, route: Record, tour: Records, loads: Records) -> Index:
    """Where all is loaded on setting out, that load is the greatest. Gives WHOLE_ROUTE if it is too much."""
    broken = 0
    for kind in range(1, loads.shape[1]):
        total = 0.0
        for at in range(1, route.count + 1):
            total += search.amounts[tour[at].row, kind].from_depot
        loads[0, kind].load = total
        if total > search.capacities[route.courier, kind] and not route.busy:
            broken = WHOLE_ROUTE
    return broken


@outlined
def update_profile(search: Search, route: Record, tour: Records, loads: Records) -> Index:
    """Gives a visit after which too much is on board, or 0. What a re-plan finds on board is allowed."""
    broken, amounts = 0, search.amounts
    for kind in range(loads.shape[1]):
        dropping = load = 0.0
        for at in range(route.count, -1, -1):
            loads[at, kind].dropping = dropping
            if tour[at].stop < 0:
                dropping = 0.0
            else:
                amount = amounts[tour[at].row, kind]
                dropping, load = dropping + amount.from_depot, load + amount.carried
        collected, most, capacity = (
            search.collected[route.courier, kind],
            0.0,
            search.capacities[route.courier, kind],
        )
        load += collected
        for at in range(route.count + 1):
            cell = loads[at, kind]
            if tour[at].stop >= 0:
                amount = amounts[tour[at].row, kind]
                load, collected, rises = load + amount.change, collected + amount.to_depot, amount.change > 0
            elif at:
                load, collected, most, rises = load - collected + cell.dropping, 0.0, 0.0, True
            else:
                load, rises = load + cell.dropping, not route.busy
            most = max(most, load)
            cell.load, cell.before, cell.collected = load, most, collected
            if load > capacity and rises and not broken:
                broken = at if tour[at].stop >= 0 else min(at + 1, route.count)
        most = 0.0
        for at in range(route.count, -1, -1):
            most = loads[at, kind].after = max(most, loads[at, kind].load)
            most *= tour[at].stop >= 0
    return broken


@inlined
def has_room(search: Search, route: Record, row: int, delivery: Record) -> bool:
    """False only if the delivery fits nowhere in this route."""
    flags, loads = search.flags[0], search.draft.loads
    if not flags.profile:
        if flags.pairs or delivery.carried:
            return True
        if route.base + search.amounts[delivery.last, 0].from_depot > route.capacity:
            return False
    for kind in range(not flags.profile, loads.shape[2]):
        amount, room = search.amounts[delivery.last, kind], search.capacities[route.courier, kind]
        if route.max_reloads:
            if max(amount.from_depot, amount.to_depot) > room:
                return False
        elif (amount.from_depot and loads[row, 0, kind].load + amount.from_depot > room) or (
            amount.to_depot and loads[row, route.count, kind].load + amount.to_depot > room
        ):
            return False
    return True


@inlined
def fits(
    search: Search, route: Record, loads: Records, delivery: Record, first: int, second: int, reload: int
) -> bool:
    """Whether the delivery's stops may follow these visits, with a reload just before or after its last."""
    for kind in range(loads.shape[1]):
        amount, room = search.amounts[delivery.last, kind], search.capacities[route.courier, kind]
        cell, brought = loads[second, kind], amount.from_depot + amount.carried
        if delivery.first != delivery.last:
            for at in range(first, second + 1):
                if loads[at, kind].load + search.amounts[delivery.first, kind].change > room:
                    return False
        if reload == PLAIN:
            before, after = cell.before, cell.after
        elif reload == RELOAD_BEFORE:
            before, after = cell.load - cell.collected, cell.after - cell.collected
        else:
            before, after = cell.before - cell.dropping, cell.load - cell.dropping
        if (brought and before + brought > room) or (amount.to_depot and after + amount.to_depot > room):
            return False
    return True
