<verify>
UNWIND range(0, CASE size(verified) WHEN size($nodes) THEN $count ELSE 0 END - 1) AS i
WITH i
<ends>
CREATE (source)-[n:<type> {<properties>}]->(target)
<extras>
RETURN count(*)
