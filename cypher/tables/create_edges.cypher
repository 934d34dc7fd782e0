UNWIND range(0, $count - 1) AS i
<ends>
CREATE (source)-[n:<type> {<properties>}]->(target)
<extras>
RETURN count(*)
