MATCH (source:<label> {network: $network}) WHERE source.id IS NOT NULL
RETURN properties(source),
       COLLECT { MATCH (source)-[n:<type>]->(target) RETURN [target.id, properties(n)] ORDER BY n._planner }
ORDER BY source._planner
