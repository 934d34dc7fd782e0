MATCH (graph:PlannerGraph)
CREATE (job:PlannerJob {_planner: graph.serial})
SET job += $job, graph.serial = graph.serial + $rows + 1
RETURN id(job), job._planner
