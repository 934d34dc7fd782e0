"""The Neo4j Community server that planner downloads and runs when no other is named."""
