MATCH (network:Network) WHERE network._planner IS NOT NULL
RETURN properties(network), COUNT { (plan:Plan)-[:ON]->(network) WHERE plan._planner IS NOT NULL }
ORDER BY network.name
