UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted AND n.network = $stage AND n._planner IS NOT NULL
SET n.network = $network
