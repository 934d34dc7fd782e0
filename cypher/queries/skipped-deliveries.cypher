// The deliveries that a plan leaves out, and why, in the order that they are due.
// plan: couriers
MATCH (plan:Plan {name: $plan})-[skip:SKIPS]->(delivery:Delivery)
WHERE plan._planner IS NOT NULL
OPTIONAL MATCH (delivery)-[:FROM]->(from:Place)
OPTIONAL MATCH (delivery)-[:TO]->(to:Place)
RETURN delivery.id AS delivery, coalesce(from.name, from.id) AS from, coalesce(to.name, to.id) AS to,
       delivery.latest AS latest, skip.reason AS reason
ORDER BY latest, delivery
