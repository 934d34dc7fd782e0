// What each hub gathers on each day, and the share of its capacity that this takes.
// plan: hubs
MATCH (plan:Plan {name: $plan})-[:HAS]->(shipment:Shipment)-[leg:LEG {gathered: true}]->()
WHERE plan._planner IS NOT NULL
MATCH (shipment)-[:FOR]->(order:Order)
WITH plan, leg.from AS hub, date(leg.departs) AS day, count(*) AS parcels, sum(order.weight_kg) AS kg
MATCH (plan)-[opens:OPENS]->(:Hub)-[:IN]->(city:City)
WHERE city.id = hub
RETURN hub, city.name AS name, day, parcels, kg, opens.capacity_kg AS capacity_kg,
       CASE WHEN opens.capacity_kg > 0 THEN round(kg / opens.capacity_kg, 4) END AS fill
ORDER BY hub, day
