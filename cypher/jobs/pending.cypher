MATCH (job:PlannerJob)
RETURN id(job) AS node, job._planner AS serial, job.step AS step, job.network AS network, job.stage AS stage,
       job.tables AS tables
ORDER BY step = 'drop-plan' DESC, serial DESC
