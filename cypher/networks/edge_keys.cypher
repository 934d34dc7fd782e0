MATCH (source:<label> {network: $network})-[n:<type>]->() WHERE source.id IS NOT NULL
WITH DISTINCT keys(n) AS some
UNWIND some AS key
RETURN collect(DISTINCT key)
