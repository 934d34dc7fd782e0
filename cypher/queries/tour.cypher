// One courier's stops, reloads and breaks, in order.
// $courier: the courier's id or name
// plan: couriers
MATCH (plan:Plan {name: $plan})-[:HAS]->(tour:Tour)-[:FOR]->(courier:Courier)
WHERE plan._planner IS NOT NULL AND $courier IN [courier.id, courier.name]
CALL (tour) {
  MATCH (tour)-[stop:STOP]->(delivery:Delivery)-[end:FROM|TO]->(place:Place)
  WHERE (type(end) = 'FROM') = (stop.action = 'pickup')
  RETURN stop, stop.action AS action, delivery.id AS delivery, coalesce(place.name, place.id) AS place
  UNION ALL
  MATCH (tour)-[stop:RELOAD]->(place:Place)
  RETURN stop, 'reload' AS action, null AS delivery, coalesce(place.name, place.id) AS place
  UNION ALL
  MATCH (tour)-[stop:BREAK]->(:Break)
  RETURN stop, 'break' AS action, null AS delivery, null AS place
}
RETURN stop.seq AS seq, action, delivery, place, stop.arrives AS arrives, stop.starts AS starts,
       stop.on_board AS on_board
ORDER BY courier.id, seq
