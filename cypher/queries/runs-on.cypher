// The services that run on a date. The rows of a trip run on the date of its first.
// $date: as 2026-11-30
// $network: the network's name
MATCH (network:Network {name: $network}) WHERE network._planner IS NOT NULL
// Properties that the network holds as plain ones are no rules.
WITH network, date($date) AS day,
     [name IN ['days', 'valid_from', 'valid_to', 'trip', 'calendar_id']
      WHERE network.edition IS NOT NULL AND NOT 'services.' + name IN network.plain] AS rules
WITH network, day, rules,
     COLLECT { MATCH (e:Exception {network: network.name}) WHERE e.date = day AND e._planner IS NOT NULL RETURN e } AS exceptions
MATCH (city:City {network: network.name})-[s:SERVICE]->(:City) WHERE city._planner IS NOT NULL
WITH day, rules, exceptions, s ORDER BY s._planner
WITH day, rules, exceptions, CASE WHEN 'trip' IN rules AND s.trip IS NOT NULL THEN [s.trip] ELSE s.id END AS trip,
     collect(s) AS rows
WITH day, rules, exceptions, rows, rows[0] AS first
WITH rows, first,
     [e IN exceptions WHERE e.trip = first.trip OR any(s IN rows WHERE s.id = e.service) | e.runs] AS own,
     [e IN exceptions WHERE e.calendar_id = first.calendar_id AND coalesce(e.service, e.trip) IS NULL | e.runs] AS shared,
     [e IN exceptions WHERE coalesce(e.service, e.trip, e.calendar_id) IS NULL | e.runs] AS general,
     CASE WHEN 'valid_from' IN rules THEN coalesce(first.valid_from <= day, true) ELSE true END
       AND CASE WHEN 'valid_to' IN rules THEN coalesce(day <= first.valid_to, true) ELSE true END AS valid,
     CASE WHEN 'days' IN rules THEN coalesce(day.dayOfWeek IN first.days, true) ELSE true END AS usual
WHERE CASE WHEN own <> [] THEN NOT false IN own
           WHEN shared <> [] THEN NOT false IN shared
           WHEN general <> [] THEN valid AND NOT false IN general
           ELSE valid AND usual END
UNWIND rows AS s
RETURN s.id AS service, startNode(s).id AS from, endNode(s).id AS to, s.mode AS mode, s.departs AS departs,
       s.trip AS trip, s.capacity_kg AS capacity_kg
ORDER BY coalesce(first.departs_day, 0), first.departs, first._planner, s._planner
