RETURN EXISTS { (n) WHERE NOT n:PlannerGraph AND NOT n:PlannerLock }
