MATCH (n)-[edge]-() WHERE id(n) = $node AND $first <= n._planner < $end
WITH edge LIMIT $most
DELETE edge
RETURN count(*)
