// How many capsules go through each pipe, forward and backward, the busiest first.
// plan: pipeline
MATCH (plan:Plan {name: $plan})-[pipe:USES]->(station:Station)
WHERE plan._planner IS NOT NULL
RETURN station.id AS from, pipe.to AS to, pipe.length AS length, pipe.forward AS forward,
       pipe.backward AS backward, pipe.forward + pipe.backward AS capsules
ORDER BY capsules DESC, from, to
