// What a plan owns was made after it, and is in no network.
MATCH (plan:PlannerJob)-[:<via>]->(n)
WHERE id(plan) = $plan AND n._planner > plan._planner AND n.network IS NULL
RETURN <ids>
