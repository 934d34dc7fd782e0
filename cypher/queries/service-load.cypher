// The departures that carry most weight.
// $limit = 20: how many to list
// plan: parcels, hubs
MATCH (plan:Plan {name: $plan})-[:HAS]->(shipment:Shipment)-[:FOR]->(order:Order)
WHERE plan._planner IS NOT NULL
WITH shipment, order.weight_kg AS weight
MATCH (shipment)-[leg:LEG]->()
WITH leg.service AS service, leg.departs AS departs, min(leg) AS leg, count(*) AS parcels, sum(weight) AS kg
ORDER BY kg DESC, service, departs
LIMIT toInteger($limit)
RETURN service, leg.mode AS mode, leg.from AS from, endNode(leg).id AS to, departs, parcels, kg
