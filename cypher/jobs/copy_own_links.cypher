MATCH (old:<label> {network: $network}) WHERE old.id IS NOT NULL
  AND (size(labels(old)) > 1 OR EXISTS { (old)--(other) WHERE other._planner IS NULL })
MATCH (new:<label> {network: $stage, id: old.id})
SET new:$(labels(old))
WITH old, new
MATCH (old)-[link]-(other) WHERE other._planner IS NULL AND coalesce(other.network <> $network, true)
WITH link, CASE WHEN startNode(link) = old THEN [new, other] ELSE [other, new] END AS ends
WITH link, ends[0] AS source, ends[1] AS target
CREATE (source)-[copy:$(type(link))]->(target)
SET copy = properties(link)
