MATCH (n:<label> {network: $network})
WHERE n.id IS NOT NULL
  AND (n._replaced = $serial
       OR ($whole AND coalesce(n._planner < $serial, EXISTS { (n)--(other) WHERE other._planner IS NOT NULL })))
RETURN <ids>
