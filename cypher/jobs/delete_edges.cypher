UNWIND $ids AS wanted
MATCH ()-[n]->() WHERE id(n) = wanted
DELETE n
