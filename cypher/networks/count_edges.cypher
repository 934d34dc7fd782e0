MATCH (source:<label> {network: $network})-[n:<type>]->(target)
WHERE source.id IS NOT NULL AND coalesce(source._planner, target._planner) IS NOT NULL
WITH DISTINCT n.id AS id LIMIT $most
RETURN count(*)
