UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted
WITH wanted, <stored> AS stored
RETURN <gather>([wanted<columns>])
