// The roads that most journeys take, each direction by itself.
// $limit = 10: how many roads to show
// plan: routes
MATCH (plan:Plan {name: $plan})-[:HAS]->(journey:Journey)-[drive:DRIVES]->(to:Junction)
WHERE plan._planner IS NOT NULL
WITH drive.road AS road, drive.from AS from, to, count(DISTINCT journey) AS journeys,
     min(drive.departs) AS first, max(drive.departs) AS last
ORDER BY journeys DESC, road, from LIMIT $limit
RETURN road, head(COLLECT { MATCH ()-[each:ROAD {id: road}]->(to) RETURN each.name }) AS name,
       from, to.id AS to, journeys, first, last
