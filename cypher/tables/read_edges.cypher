UNWIND $ids AS wanted
MATCH (source)-[n:<type>]->(target) WHERE id(source) = wanted
WITH wanted, target, <stored> AS stored
RETURN <gather>([wanted, id(target)<columns>])
