
// name: begin load
MERGE (g:KithGraph {name: $graph}) ON CREATE SET g.loaded = true
WITH g WHERE g.loaded
SET g = $properties, g.loaded = true, g.loading = $token
RETURN g.name

// name: end load
MATCH (g:KithGraph {name: $graph, loading: $token}) REMOVE g.loading SET g.definedAt = datetime() RETURN g.name

// name: key constraint
CREATE CONSTRAINT <key> IF NOT EXISTS FOR (n:<label>) REQUIRE n.id IS UNIQUE

// name: point index
CREATE POINT INDEX <point> IF NOT EXISTS FOR (n:<label>) ON (n.location)

// name: await index
CALL db.awaitIndex($index, 3600)

// name: drop key constraint
DROP CONSTRAINT <key> IF EXISTS

// name: drop point index
DROP INDEX <point> IF EXISTS

// name: loaded edges
MATCH (:<label>)-[r:LINKED]->() RETURN elementId(r)

// name: loaded nodes
MATCH (n:<label>) RETURN elementId(n), n.id

// name: delete edges
// Every batch first checks that no later load has taken over.
MATCH (:KithGraph {name: $graph, loading: $token})
UNWIND $rows AS row
MATCH ()-[r]->() WHERE elementId(r) = row
WITH r WHERE type(r) = 'LINKED' AND $label IN labels(startNode(r))
DELETE r

// name: delete nodes
MATCH (:KithGraph {name: $graph, loading: $token})
UNWIND $rows AS row
MATCH (n) WHERE elementId(n) = row AND $label IN labels(n)
DETACH DELETE n

// name: put nodes
MATCH (:KithGraph {name: $graph, loading: $token})
UNWIND $rows AS row
MERGE (n:<label> {id: row[0]})
SET n.location = row[1], n.keywords = row[2], n.score = row[3]

// name: put edges
MATCH (:KithGraph {name: $graph, loading: $token})
UNWIND $rows AS row
MATCH (a:<label> {id: row[0]}) USING INDEX a:<label>(id)
MATCH (b:<label> {id: row[1]}) USING INDEX b:<label>(id)
CREATE (a)-[:LINKED]->(b)
