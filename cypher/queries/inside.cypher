// The capsules inside the pipes at a step, and how far each has gone.
// $step = 0: the step to look at
// plan: pipeline
MATCH (plan:Plan {name: $plan})-[times:SCHEDULES]->(capsule:Capsule)
WHERE plan._planner IS NOT NULL
WITH times, capsule, toInteger($step) AS step
WHERE times.starts <= step <= times.ends AND times.starts < times.ends
MATCH (origin:Station)<-[:FROM]-(capsule)-[:TO]->(destination:Station)
RETURN capsule.id AS capsule, origin.id AS from, destination.id AS to, times.starts AS starts,
       times.ends AS ends, step - times.starts AS steps_gone, times.ends - step AS steps_left
ORDER BY starts, capsule
