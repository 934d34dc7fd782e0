// A node that we did not load counts only if its user tied it to one that we did.
MATCH (n:<label> {network: $network})
WHERE n.id IS NOT NULL
  AND (n._planner IS NOT NULL OR EXISTS { (n)--(other) WHERE other._planner IS NOT NULL })
RETURN <ids>
