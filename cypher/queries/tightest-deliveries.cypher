// The deliveries with the least time to spare, which a delay would make late first.
// $limit = 10: how many to show
// plan: couriers
MATCH (plan:Plan {name: $plan})-[:HAS]->(tour:Tour)-[stop:STOP]->(delivery:Delivery)-[end:FROM|TO]->(place:Place)
WHERE plan._planner IS NOT NULL AND (type(end) = 'FROM') = (stop.action = 'pickup')
  AND (stop.action = 'dropoff' OR NOT (delivery)-[:TO]->())
MATCH (tour)-[:FOR]->(courier:Courier)
WITH *, CASE stop.action WHEN 'dropoff' THEN [delivery.latest, delivery.windows]
                         ELSE [delivery.pickup_by, delivery.pickup_windows] END AS own
// The window in which the stop starts, its own or its place's, may close sooner. A clock time comes every day.
CALL (stop, own, place) {
  RETURN duration.inSeconds(stop.starts, own[0]).seconds AS spare
  UNION ALL
  UNWIND [own[1], place.windows] AS edges
  WITH edges WHERE edges IS :: LIST<LOCAL TIME> NOT NULL | LIST<LOCAL DATETIME> NOT NULL
  UNWIND range(0, size(edges) - 2, 2) AS at
  WITH edges[at] IS :: LOCAL TIME AS daily, duration.inSeconds(edges[at], stop.starts).seconds AS since,
       duration.inSeconds(edges[at], edges[at + 1]).seconds AS lasts
  WITH CASE WHEN daily THEN (since + 86400) % 86400 ELSE since END AS since,
       CASE WHEN daily THEN (lasts + 86400) % 86400 ELSE lasts END AS lasts
  WHERE 0 <= since <= lasts
  RETURN lasts - since AS spare
}
WITH delivery, courier, stop, min(spare) AS spare_seconds
WHERE spare_seconds IS NOT NULL
RETURN delivery.id AS delivery, courier.id AS courier, stop.starts AS dropoff,
       stop.starts + duration({seconds: spare_seconds}) AS latest, spare_seconds
ORDER BY spare_seconds, delivery
LIMIT $limit
