MATCH (source:<label> {network: $network})-[n:<type>]->()
WHERE source.id IS NOT NULL AND $first <= n._planner < $end
RETURN <ids>
