// The deliveries with the least time to spare, which a delay would make late first.
// $limit = 10: how many to show
// plan: couriers
MATCH (plan:Plan {name: $plan})-[:HAS]->(tour:Tour)-[stop:STOP {action: 'dropoff'}]->(delivery:Delivery)
WHERE plan._planner IS NOT NULL
MATCH (tour)-[:FOR]->(courier:Courier)
RETURN delivery.id AS delivery, courier.id AS courier, stop.starts AS dropoff, delivery.latest AS latest,
       duration.inSeconds(stop.starts, delivery.latest).seconds AS spare_seconds
ORDER BY spare_seconds, delivery
LIMIT $limit
