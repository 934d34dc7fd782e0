SHOW TRANSACTIONS YIELD metaData, database
WHERE metaData.planner = $role AND database = $database
RETURN count(*)
