// name: schema version
MATCH (s:KithSchema {name: 'kith'}) RETURN s.version

// name: graph
MATCH (g:KithGraph {name: $graph}) RETURN properties(g)

// name: graphs
MATCH (g:KithGraph) RETURN properties(g) ORDER BY g.name

// name: define graph
MERGE (g:KithGraph {name: $properties.name})
WITH g WHERE g.loaded IS NULL
SET g = $properties, g.definedAt = datetime()
RETURN g.name

// name: forget graph
MATCH (g:KithGraph {name: $graph}) DETACH DELETE g

// name: labels
CALL db.labels() YIELD label RETURN label

// name: relationship types
CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType

// name: some properties
MATCH (n:<label>) WITH n LIMIT 1000 UNWIND keys(n) AS key RETURN DISTINCT key ORDER BY key

// name: has property
MATCH (n:<label>) WHERE n.<property> IS NOT NULL RETURN n.<property> LIMIT 1

// name: count nodes
MATCH (n:<label>) RETURN count(n)

// name: count relationships
MATCH (:<label>)-[r:<type>]->() RETURN count(r)

// name: has index
SHOW INDEXES YIELD type, entityType, state, labelsOrTypes, properties
WHERE type = $type AND entityType = 'NODE' AND state = 'ONLINE' AND labelsOrTypes = [$label] AND properties IN $choices
RETURN type

// name: server
CALL dbms.components() YIELD name, versions, edition WHERE name = 'Neo4j Kernel' RETURN versions[0], edition

// name: has plugin
SHOW PROCEDURES YIELD name WHERE name = 'kith.graph.list' RETURN name

// name: call plugin
CALL kith.graph.list() YIELD graph RETURN count(graph)
