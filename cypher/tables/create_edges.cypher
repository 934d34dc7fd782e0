<verify>
UNWIND range(0, CASE WHEN verified = range(0, size($nodes) - 1) THEN $count ELSE 0 END - 1) AS i
WITH i<ends>
CREATE (source)-[n:<type> {<properties>}]->(target)
<extras>
RETURN count(*)
