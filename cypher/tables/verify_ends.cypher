// Which of $nodes are still the nodes that were read. A number keeps its meaning until the transaction ends.
UNWIND range(0, size($nodes) - 1) AS at
MATCH (known) WHERE id(known) = $nodes[at]
  AND CASE WHEN known._planner IS NULL
      THEN $identities[at] IN
           [label IN labels(known) | label + '\n' + toStringOrNull(known.network) + '\n' + toStringOrNull(known.id)]
      ELSE known._planner = $identities[at] END
WITH collect(at) AS verified, collect(known) AS ends
