MATCH (graph:PlannerGraph), (network:Network {name: $name}) WHERE network._planner IS NOT NULL
CREATE (:PlannerJob {_planner: graph.serial, step: 'drop-network', network: $name})
DETACH DELETE network
