// Each vehicle's trips, load, driving and working time.
// plan: streets
MATCH (plan:Plan {name: $plan})-[:HAS]->(trip:Trip)-[:FROM]->(depot:Depot)
WHERE plan._planner IS NOT NULL
RETURN trip.vehicle AS vehicle, depot.id AS depot, count(trip) AS trips, sum(trip.kg) AS kg,
       round(sum(trip.length_m) / 1000.0, 2) AS km, round(sum(trip.seconds) / 60.0, 1) AS minutes
ORDER BY vehicle
