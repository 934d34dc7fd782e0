FOREACH (j IN range($first[i], $first[i + 1] - 1) |
  FOREACH (target IN [ends[$outgoing[j]]] | CREATE (n)-[:<type> {<properties>}]->(target)))
