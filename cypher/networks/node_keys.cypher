MATCH (n:<label> {network: $network}) WHERE n.id IS NOT NULL
UNWIND keys(n) AS key
RETURN collect(DISTINCT key)
