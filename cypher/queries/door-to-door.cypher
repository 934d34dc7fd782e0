// An order from seller to door: its parcel legs, then its courier or its capsule.
// $order: the order's id
// plan: couriers, pipeline
MATCH (chosen:Plan {name: $plan}), (plan:Plan)-[:ON]->(network:Network)
WHERE chosen._planner IS NOT NULL AND plan._planner IS NOT NULL
CALL (plan, network) {
  UNWIND [network.name] + coalesce(network.archives, []) AS holder
  MATCH (order:Order {network: holder, id: $order})<-[:FOR]-(shipment:Shipment)<-[:HAS]-(plan)
  MATCH (shipment)-[leg:LEG]->(to:City)
  OPTIONAL MATCH (from:City {network: to.network, id: leg.from})
  RETURN {stage: 'parcel', by: leg.mode + ' ' + leg.service, from: coalesce(from.name, leg.from),
          to: coalesce(to.name, to.id), departs: leg.departs, arrives: leg.arrives,
          seq: CASE WHEN leg.departs_offset IS NOT NULL THEN leg.seq END} AS step
  UNION ALL
  MATCH (plan)-[:HAS]->(tour:Tour)-[stop:STOP]->(delivery:Delivery {order: $order}), (tour)-[:FOR]->(courier:Courier)
  WITH tour, courier, delivery, min(stop.seq) AS seq,
       min(CASE stop.action WHEN 'pickup' THEN stop.starts END) AS pickup,
       min(CASE stop.action WHEN 'dropoff' THEN stop.starts END) AS dropoff
  // A delivery with one stop gets on as its trip leaves the depot, or off as that trip ends.
  MATCH (courier)-[:OF*0..1]->(stored:Courier) WHERE NOT (stored)-[:OF]->()
  OPTIONAL MATCH (tour)-[reload:RELOAD]->()
  WITH tour, courier, stored, delivery, pickup, dropoff,
       max(CASE WHEN reload.seq < seq THEN reload.starts END) AS loaded,
       min(CASE WHEN reload.seq > seq THEN reload.starts END) AS unloaded
  WITH *, [(stored)-[:AT]->(place) | place][0] AS depot, [(stored)-[:ENDS_AT]->(place) | place][0] AS home
  WITH *, coalesce([(delivery)-[:FROM]->(place) | place][0], depot) AS from,
       coalesce([(delivery)-[:TO]->(place) | place][0],
                CASE WHEN unloaded IS NOT NULL THEN depot WHEN tour.back IS NOT NULL THEN coalesce(home, depot) END) AS to
  RETURN {stage: 'courier', by: coalesce(courier.name, courier.id), from: coalesce(from.name, from.id),
          to: coalesce(to.name, to.id),
          departs: coalesce(pickup, loaded + duration({seconds: coalesce(stored.reload_seconds, 0)}), tour.departs),
          arrives: coalesce(dropoff, unloaded, tour.back)} AS step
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
// Local times in different zones do not sort.
ORDER BY step.seq, departs, arrives
