UNWIND $ids AS wanted
MATCH (source)-[n:<type>]->() WHERE id(source) = wanted
RETURN collect([n._planner] + [name IN $names | n[name]])
