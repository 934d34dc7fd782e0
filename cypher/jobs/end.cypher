MATCH (job:PlannerJob) WHERE id(job) = $job
DETACH DELETE job
