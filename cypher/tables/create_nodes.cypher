// Parameters are columns, not rows: the client then builds no object for a row.
UNWIND range(0, $count - 1) AS i
<ends>
CREATE (n:<label> {<properties>})<links>
<extras>
RETURN collect(id(n))
