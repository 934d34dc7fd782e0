MATCH (job:PlannerJob {step: 'undo-load', _planner: $serial})
SET job.step = $step, job.tables = $tables
WITH job
OPTIONAL MATCH (old:Network {name: $name}) WHERE old._planner IS NOT NULL
FOREACH (_ IN CASE WHEN old IS NULL THEN [1] ELSE [] END | CREATE (:Network {name: $name, _planner: $serial}))
WITH job
MATCH (network:Network {name: $name}) WHERE network._planner IS NOT NULL
SET network += $properties, network.day = date($day), network.revision = $serial,
    network.loaded = localdatetime($now)
RETURN count(network)
