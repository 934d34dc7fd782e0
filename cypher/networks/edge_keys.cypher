MATCH (source:<label> {network: $network})-[n:<type>]->() WHERE source.id IS NOT NULL
UNWIND keys(n) AS key
RETURN collect(DISTINCT key)
