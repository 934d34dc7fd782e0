// One courier's stops, in order.
// $courier: the courier's id or name
// plan: couriers
MATCH (plan:Plan {name: $plan})-[:HAS]->(tour:Tour)-[:FOR]->(courier:Courier)
WHERE plan._planner IS NOT NULL AND $courier IN [courier.id, courier.name]
MATCH (tour)-[stop:STOP]->(delivery:Delivery)-[end:FROM|TO]->(place:Place)
WHERE (type(end) = 'FROM') = (stop.action = 'pickup')
RETURN stop.seq AS seq, stop.action AS action, delivery.id AS delivery, coalesce(place.name, place.id) AS place,
       stop.arrives AS arrives, stop.starts AS starts, stop.on_board AS on_board
ORDER BY courier.id, seq
