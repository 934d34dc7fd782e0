// What each hub gathers, and what it saves beside its build cost.
// plan: hubs
MATCH (plan:Plan {name: $plan})-[opens:OPENS]->(:Hub)-[:IN]->(city:City)
WHERE plan._planner IS NOT NULL
RETURN city.id AS hub, city.name AS name, opens.parcels AS parcels, opens.kg AS kg, opens.saves AS saves,
       opens.build_cost AS build_cost
ORDER BY kg DESC, hub
