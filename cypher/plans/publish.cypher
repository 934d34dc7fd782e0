MATCH (plan:PlannerJob {step: 'drop-plan', _planner: $serial})
MATCH (network:Network {name: $network}) WHERE network._planner IS NOT NULL
REMOVE plan:PlannerJob, plan.step
SET plan:Plan, plan += $properties, plan.created = localdatetime($now)
CREATE (plan)-[:ON]->(network)
RETURN count(plan)
