// Parameters are columns, not rows: the client then builds no object for a row.
<verify>
UNWIND range(0, CASE WHEN verified = range(0, size($nodes) - 1) THEN $count ELSE 0 END - 1) AS i
WITH i, ends<ends>
CREATE (n:<label> {<properties>})<links>
<extras>
<outgoing>
RETURN collect(id(n))
