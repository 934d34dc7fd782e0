"""Logistics planning on Neo4j."""
