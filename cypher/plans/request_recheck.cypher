MATCH (plan:Plan) WHERE plan._planner IS NOT NULL
SET plan._doubted = true
