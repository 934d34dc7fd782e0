// An order from seller to door: its parcel legs, then its courier or its capsule.
// $order: the order's id
// plan: couriers, pipeline
MATCH (chosen:Plan {name: $plan}), (plan:Plan)-[:ON]->(network:Network)
WHERE chosen._planner IS NOT NULL AND plan._planner IS NOT NULL
CALL (plan, network) {
  MATCH (order:Order {network: network.name, id: $order})<-[:FOR]-(shipment:Shipment)<-[:HAS]-(plan)
  MATCH (shipment)-[leg:LEG]->(to:City)
  OPTIONAL MATCH (from:City {network: network.name, id: leg.from})
  RETURN {stage: 'parcel', by: leg.mode + ' ' + leg.service, from: coalesce(from.name, leg.from),
          to: coalesce(to.name, to.id), departs: leg.departs, arrives: leg.arrives} AS step
  UNION ALL
  MATCH (plan)-[:HAS]->(tour:Tour)-[pickup:STOP {action: 'pickup'}]->(delivery:Delivery {order: $order})
  MATCH (courier:Courier)<-[:FOR]-(tour)-[dropoff:STOP {action: 'dropoff'}]->(delivery)
  MATCH (delivery)-[:FROM]->(from:Place), (delivery)-[:TO]->(to:Place)
  RETURN {stage: 'courier', by: coalesce(courier.name, courier.id), from: coalesce(from.name, from.id),
          to: coalesce(to.name, to.id), departs: pickup.starts, arrives: dropoff.starts} AS step
  UNION ALL
  MATCH (plan)-[times:SCHEDULES]->(capsule:Capsule {order: $order})
  MATCH (capsule)-[:FROM]->(from:Station), (capsule)-[:TO]->(to:Station)
  RETURN {stage: 'capsule', by: capsule.id, from: coalesce(from.name, from.id),
          to: coalesce(to.name, to.id), departs: times.departs, arrives: times.arrives} AS step
  UNION ALL
  MATCH (plan)-[skip:SKIPS]->(item)
  WHERE (item:Order AND item.id = $order) OR ((item:Delivery OR item:Capsule) AND item.order = $order)
  RETURN {stage: 'skipped', by: skip.reason} AS step
}
// The journey ends in the chosen plan if that knows the order; else in the newest last stage that does,
// and by preference in one that follows the same plan.
WITH chosen, plan, collect(step) AS steps
ORDER BY plan = chosen DESC,
         EXISTS { (chosen)-[:AFTER*0..]->(:Plan)<-[:AFTER*0..]-(plan) } DESC,
         EXISTS { (plan)-[:AFTER]->(:Plan) } DESC, plan._planner DESC
WITH collect({plan: plan, steps: steps}) AS stages
WITH stages, stages[0].plan AS last
UNWIND stages AS each
WITH last, each.plan AS plan, each.steps AS steps
WHERE EXISTS { (last)-[:AFTER*0..]->(plan) }
UNWIND steps AS step
RETURN step.stage AS stage, plan.name AS plan, step.by AS by, step.from AS from, step.to AS to,
       step.departs AS departs, step.arrives AS arrives
ORDER BY departs, arrives
