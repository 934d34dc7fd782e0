"""The connection, the local server, networks and plans. The only importer of neo4j."""
