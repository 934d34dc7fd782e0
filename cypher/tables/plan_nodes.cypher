MATCH (plan)-[:<via>]->(n:<label>) WHERE id(plan) = $plan
RETURN <ids>
