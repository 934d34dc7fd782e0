CREATE INDEX planner_<label> IF NOT EXISTS FOR (n:<label>) ON (n.network, n.id)
