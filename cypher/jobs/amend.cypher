// A new relationship that repeats a stored one hands over its properties and goes.
UNWIND $ids AS wanted
MATCH (source)-[new]->(target) WHERE id(new) = wanted AND new._planner >= $first
MATCH (source)-[old:<type> {id: new.id}]->(target)
WHERE old._planner < $first AND (source <> target OR <same>)
WITH old, new, old._planner AS place
SET old += properties(new), old._planner = place
WITH DISTINCT new
DELETE new
