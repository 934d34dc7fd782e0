MATCH (plan:Plan)-[:ON]->(network:Network {name: $name})
WHERE plan._planner IS NOT NULL AND network._planner IS NOT NULL
RETURN collect(DISTINCT plan.revision)
