UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted
RETURN collect([wanted<columns>])
