// The mark means nothing unless the job with that serial is published.
UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted AND n.network = $network AND n._planner IS NOT NULL
SET n._replaced = $serial
