// The orders that miss their deadline: those sent late, the latest first, and then those that are skipped.
// $limit = 100: how many to list
// plan: parcels, hubs
MATCH (plan:Plan {name: $plan}) WHERE plan._planner IS NOT NULL
CALL (plan) {
  MATCH (plan)-[:HAS]->(shipment:Shipment {late: true})-[:FOR]->(order:Order)
  RETURN order, shipment.arrives AS arrives, 'sent late' AS outcome
  UNION ALL
  MATCH (plan)-[skip:SKIPS]->(order:Order) WHERE order.due IS :: LOCAL DATETIME NOT NULL
  RETURN order, null AS arrives, skip.reason AS outcome
}
WITH order, order._planner AS serial, arrives, outcome,
     round(duration.inSeconds(order.due, arrives).seconds / 3600.0, 2) AS hours_late
ORDER BY hours_late IS NULL, hours_late DESC, serial
LIMIT toInteger($limit)
MATCH (seller:City)<-[:FROM]-(order)-[:TO]->(buyer:City)
RETURN order.id AS order, seller.id AS from, buyer.id AS to, order.due AS due, arrives, hours_late, outcome
ORDER BY hours_late IS NULL, hours_late DESC, serial
