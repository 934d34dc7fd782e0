SHOW TRANSACTIONS YIELD metaData, database
WHERE metaData.planner = $role AND database = coalesce($database, database)
RETURN count(*)
