MATCH (graph:PlannerGraph)
RETURN graph.format
