MATCH (graph:PlannerGraph), (network:Network {name: $name}) WHERE network._planner IS NOT NULL
SET network._archives = $kept, network.archives = [each IN network.archives WHERE NOT each IN $labels]
WITH graph
UNWIND $labels AS label
CREATE (:PlannerJob {_planner: graph.serial, step: 'drop-network', network: label})
