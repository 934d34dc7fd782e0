// A journey's roads, turn by turn.
// $journey: the id of the journey, or of one of its appointments
// plan: routes
MATCH (plan:Plan {name: $plan})-[:HAS]->(journey:Journey)
WHERE plan._planner IS NOT NULL
  AND (journey.id = toString($journey)
       OR EXISTS { (journey)-[visit:VISITS]->() WHERE visit.appointment = toString($journey) })
MATCH (journey)-[drive:DRIVES]->(to:Junction)
RETURN journey.id AS journey, drive.seq AS seq, drive.road AS road, drive.from AS from, to.id AS to,
       to.name AS name, drive.departs AS departs, drive.arrives AS arrives
ORDER BY journey, seq
