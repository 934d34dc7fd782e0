MATCH (plan:Plan {name: $name})-[on:ON]->(:Network) WHERE plan._planner IS NOT NULL
REMOVE plan:Plan
SET plan:PlannerJob, plan.step = 'drop-plan'
DELETE on
