// The roads of a plan's network that lose the most time at their worst hour.
// $limit = 10: how many roads to show
// plan: routes
MATCH (plan:Plan {name: $plan})-[:ON]->(network:Network) WHERE plan._planner IS NOT NULL
MATCH (from:Junction {network: network.name})-[road:ROAD]->(to:Junction)
WHERE from.id IS NOT NULL AND from._planner IS NOT NULL AND size(road.seconds) > 1
UNWIND range(0, size(road.seconds) - 1) AS at
WITH road, from, to, at ORDER BY road.seconds[at] DESC, at
WITH road, from, to, min(road.seconds[at]) AS best, max(road.seconds[at]) AS worst,
     head(collect(road.starts[at])) AS starts
RETURN road.id AS road, road.name AS name, from.id AS from, to.id AS to,
       best AS best_seconds, worst AS worst_seconds, starts AS worst_from
ORDER BY worst - best DESC, road, from LIMIT $limit
