MATCH (network:Network) WHERE network._planner IS NOT NULL
SET network._writes = coalesce(network._writes, 0) + 1
WITH network
MATCH (plan:Plan)-[:ON]->(network) WHERE plan._planner IS NOT NULL
SET plan._doubted = true
