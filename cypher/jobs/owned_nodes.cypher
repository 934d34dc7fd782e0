// What a plan owns was made after it; what it only points to was there before.
MATCH (plan)-->(n) WHERE id(plan) = $plan AND n._planner > plan._planner
RETURN collect(DISTINCT id(n))
