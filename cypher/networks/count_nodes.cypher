MATCH (n:<label> {network: $network})
WHERE n.id IS NOT NULL
  AND (n._planner IS NOT NULL OR EXISTS { (n)--(other) WHERE other._planner IS NOT NULL })
WITH n LIMIT $most
RETURN count(n)
