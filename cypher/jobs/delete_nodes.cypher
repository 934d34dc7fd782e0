// Deletes nothing if the nodes have more than $most relationships between them.
UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted AND $first <= n._planner < $end
WITH collect(n) AS nodes, sum(COUNT { (n)--() }) AS degree
FOREACH (n IN CASE WHEN degree <= $most THEN nodes ELSE [] END | DETACH DELETE n)
RETURN degree
