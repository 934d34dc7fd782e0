// An order's legs, in the order that it rides them.
// $order: the order's id
// plan: parcels, hubs
MATCH (plan:Plan {name: $plan})-[:ON]->(network:Network)
WHERE plan._planner IS NOT NULL
UNWIND [network.name] + coalesce(network.archives, []) AS holder
MATCH (order:Order {network: holder, id: toString($order)})<-[:FOR]-(shipment:Shipment)
WHERE head(COLLECT { MATCH (shipment)<-[:HAS]-(owner) RETURN owner }) = plan
MATCH (shipment)-[leg:LEG]->(city:City)
RETURN leg.seq AS seq, leg.from AS from, city.id AS to, leg.mode AS mode, leg.service AS service,
       leg.departs AS departs, leg.arrives AS arrives, leg.cost AS cost,
       coalesce(leg.gathered, false) AS gathered, coalesce(leg.on_board, false) AS on_board
ORDER BY seq
