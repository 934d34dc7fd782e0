// The departures that are nearest to their capacity.
// $limit = 20: how many to list
// plan: parcels, hubs
MATCH (plan:Plan {name: $plan})-[:LOADS]->(departure:Departure)
WHERE plan._planner IS NOT NULL
WITH departure, CASE WHEN departure.capacity_kg > 0 THEN round(departure.kg / departure.capacity_kg, 4) ELSE 1.0 END AS fill
ORDER BY fill DESC, departure.kg DESC, departure.service, departure.departs
LIMIT toInteger($limit)
MATCH (from:City)<-[:FROM]-(departure)-[:TO]->(to:City)
RETURN departure.service AS service, from.id AS from, to.id AS to, departure.departs AS departs,
       departure.parcels AS parcels, departure.kg AS kg, departure.capacity_kg AS capacity_kg, fill
ORDER BY fill DESC, kg DESC, service, departs
