MATCH (n:<label> {network: $network})
WHERE n.id IS NOT NULL AND $first <= n._planner < $end
RETURN <ids>
