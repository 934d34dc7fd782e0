MERGE (:PlannerLock {name: 'lock'})
MERGE (graph:PlannerGraph {name: 'planner'})
ON CREATE SET graph.format = $format, graph.serial = 1
