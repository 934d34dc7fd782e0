// Each working courier's deliveries, driving, hours and cost, the busiest first.
// plan: couriers
MATCH (plan:Plan {name: $plan})-[:HAS]->(tour:Tour)-[:FOR]->(courier:Courier)
WHERE plan._planner IS NOT NULL
MATCH (tour)-[stop:STOP]->(:Delivery)
RETURN courier.id AS courier, tour.deliveries AS deliveries,
       round(tour.driving_seconds / 60.0, 1) AS driving_minutes, min(stop.starts) AS first_stop,
       max(stop.starts) AS last_stop, max(stop.on_board) AS most_on_board, tour.departs AS departs,
       round(tour.km, 1) AS km, round(tour.waiting_seconds / 60.0, 1) AS waiting_minutes,
       round(tour.cost, 2) AS cost
ORDER BY deliveries DESC, courier
