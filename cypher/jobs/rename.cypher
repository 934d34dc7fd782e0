UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted AND n.network = $stage
SET n.network = $network
