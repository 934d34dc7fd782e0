// The cities where most weight arrives, to stay or to pass through.
// $limit = 20: how many to list
// plan: parcels, hubs
MATCH (plan:Plan {name: $plan})-[:HAS]->(shipment:Shipment)-[:FOR]->(order:Order)-[:TO]->(buyer)
WHERE plan._planner IS NOT NULL
WITH shipment, buyer, order.weight_kg AS weight
MATCH (shipment)-[:LEG]->(city)
WITH city, count(*) AS parcels, sum(weight) AS kg, sum(CASE WHEN city <> buyer THEN weight ELSE 0.0 END) AS through_kg
RETURN city.id AS city, city.name AS name, parcels, kg, through_kg
ORDER BY kg DESC, city
LIMIT toInteger($limit)
