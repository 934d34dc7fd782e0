MATCH (plan:Plan {_planner: $serial})
SET plan._edited = $edited
REMOVE plan._doubted
