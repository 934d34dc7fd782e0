MATCH (plan)-[n]->() WHERE id(plan) = $plan
RETURN collect(id(n))
