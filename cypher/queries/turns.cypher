// The turns that are forbidden or take time, the forbidden ones first.
// $limit = 100: how many turns to show
MATCH (turn:Turn {network: $network})-[:VIA]->(via:Junction)
RETURN turn.id AS turn, turn.after_roads AS after_roads, turn.from_road AS from_road, via.id AS via,
       via.name AS name, turn.to_road AS to_road, coalesce(turn.banned, false) AS banned, turn.seconds AS seconds
ORDER BY banned DESC, seconds DESC, turn LIMIT $limit
