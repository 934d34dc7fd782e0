SHOW INDEXES YIELD labelsOrTypes, properties
WHERE properties = ['network', 'id']
RETURN collect(labelsOrTypes[0])
