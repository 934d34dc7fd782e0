UNWIND $ids AS wanted
MATCH (source)-[n:<type>]->(target) WHERE id(source) = wanted
RETURN collect([wanted, id(target)<columns>])
