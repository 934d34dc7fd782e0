// Whether a user gave these nodes labels, or linked them to nodes outside the network.
RETURN EXISTS {
  MATCH (old:<label> {network: $network}) WHERE old.id IS NOT NULL
    AND (size(labels(old)) > 1 OR EXISTS { (old)--(other) WHERE other._planner IS NULL })
}
