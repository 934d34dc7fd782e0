MATCH (n:<label> {network: $network}) WHERE n.id IS NOT NULL
WITH DISTINCT keys(n) AS some
UNWIND some AS key
RETURN collect(DISTINCT key)
