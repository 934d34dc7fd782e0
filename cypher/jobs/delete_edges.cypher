UNWIND $ids AS wanted
MATCH ()-[n]->() WHERE id(n) = wanted AND $first <= n._planner < $end
DELETE n
