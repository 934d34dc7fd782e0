// The roads on which trips drive farthest without serving them.
// $limit = 10: how many roads
// plan: streets
MATCH (plan:Plan {name: $plan})-[:HAS]->(:Trip)-[drive:DRIVES]->(junction:Junction)
WHERE plan._planner IS NOT NULL AND drive.service IS NULL
WITH drive.road AS id, count(*) AS passes, head(collect(junction)) AS junction
WITH id, passes, head([(junction)<-[road:ROAD {id: id}]-() | road]) AS road
RETURN id AS road, road.name AS name, passes, round(passes * road.length_m / 1000.0, 2) AS km
ORDER BY km DESC, id
LIMIT $limit
