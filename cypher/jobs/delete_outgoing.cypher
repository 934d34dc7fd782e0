// Those to a quarter of the targets are left to go with their nodes, which evens out the two steps.
UNWIND $ids AS wanted
MATCH (n)-[edge:<types>]->(target)
WHERE id(n) = wanted AND $first <= n._planner < $end AND id(target) % 4 > 0
WITH edge LIMIT $most
DELETE edge
