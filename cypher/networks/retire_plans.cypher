MATCH (plan:Plan)-[on:ON]->(network:Network {name: $name})
WHERE plan._planner IS NOT NULL AND network._planner IS NOT NULL
REMOVE plan:Plan
SET plan:PlannerJob, plan.step = 'drop-plan'
DELETE on
