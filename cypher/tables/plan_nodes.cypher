MATCH (plan)-[:<via>]->(n:<label>) WHERE id(plan) = $plan
RETURN collect(id(n))
