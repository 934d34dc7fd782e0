MATCH (plan:PlannerJob), (earlier:Plan {_planner: $earlier}) WHERE id(plan) = $plan
CREATE (plan)-[:<type> {option: $option}]->(earlier)
RETURN count(*)
