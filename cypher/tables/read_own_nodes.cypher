UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted
RETURN collect([n._planner] + [name IN $names | n[name]])
