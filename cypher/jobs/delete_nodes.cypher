UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted AND n._planner IS NOT NULL
DETACH DELETE n
