MATCH (graph:PlannerGraph)
CREATE (job:PlannerJob {_planner: graph.serial})
SET job += $job, graph.serial = graph.serial + $rows + 1
WITH job
OPTIONAL MATCH (network:Network {name: job.network}) WHERE network._planner IS NOT NULL
SET network._writes = coalesce(network._writes, 0) + 1
RETURN id(job), job._planner
