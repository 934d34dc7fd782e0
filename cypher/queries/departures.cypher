// When each driver must leave, soonest first.
// $limit = 50: how many journeys to show
// plan: routes
MATCH (plan:Plan {name: $plan})-[:HAS]->(journey:Journey) WHERE plan._planner IS NOT NULL
WITH journey ORDER BY journey.departs, journey.id LIMIT $limit
RETURN journey.id AS journey, journey.departs AS departs, journey.arrives AS arrives,
       COLLECT {
         MATCH (journey)-[visit:VISITS]->(stop) RETURN coalesce(stop.name, stop.id) ORDER BY visit.seq
       } AS stops,
       journey.toll AS toll
