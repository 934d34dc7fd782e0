UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted AND n.network = $network
SET n.network = $archive
REMOVE n._replaced
