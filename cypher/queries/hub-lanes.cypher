// The service that each hub picked for each next city, and the weight gathered onto it.
// $hub = "": a city's id or name, or else every hub
// plan: hubs
MATCH (plan:Plan {name: $plan})-[:PICKS]->(lane:Lane)-[:AT]->(:Hub)-[:IN]->(city:City)
WHERE plan._planner IS NOT NULL AND toString($hub) IN ["", city.id, city.name]
MATCH (lane)-[:TO]->(next:City)
RETURN city.id AS hub, next.id AS to, lane.id AS service, lane.mode AS mode, lane.departs AS departs,
       lane.cost_per_kg AS cost_per_kg, lane.kg AS kg
ORDER BY hub, kg DESC, to
