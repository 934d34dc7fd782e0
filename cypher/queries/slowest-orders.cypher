// The orders that take longest from placing to arrival.
// $limit = 20: how many to list
// plan: parcels, hubs
MATCH (plan:Plan {name: $plan})-[:HAS]->(shipment:Shipment)-[:FOR]->(order:Order)
WHERE plan._planner IS NOT NULL
WITH shipment, order, duration.inSeconds(order.placed, shipment.arrives).seconds
     - coalesce(shipment.arrives_offset - shipment.placed_offset, 0) AS seconds
ORDER BY seconds DESC, order.id
LIMIT toInteger($limit)
MATCH (seller:City)<-[:FROM]-(order)-[:TO]->(buyer:City)
RETURN order.id AS order, seller.id AS from, buyer.id AS to, order.placed AS placed, shipment.arrives AS arrives,
       round(seconds / 3600.0, 2) AS hours, COUNT { (shipment)-[:LEG]->() } AS legs, shipment.cost AS cost
ORDER BY seconds DESC, order
