MATCH (plan:Plan)-[:ON]->(network:Network)
WHERE plan._planner IS NOT NULL AND network._planner IS NOT NULL
RETURN id(plan), properties(plan), network.name, network.revision,
       COLLECT { MATCH (plan)-[link:<links>]->(earlier:Plan) RETURN [link.option, earlier.name] }
ORDER BY plan._planner
