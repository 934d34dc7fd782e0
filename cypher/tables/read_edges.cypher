UNWIND $ids AS wanted
MATCH (source)-[n:<type>]->(target) WHERE id(source) = wanted
WITH wanted, target, <said> AS said
RETURN collect([wanted, id(target)<columns>])
