UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted
WITH wanted, <said> AS said
RETURN collect([wanted<columns>])
