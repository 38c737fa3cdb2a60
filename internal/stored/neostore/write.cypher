
// name: find members
MATCH (u:<label>) WHERE u.<key> IN $rows RETURN collect(u.<key>), collect(elementId(u))

// name: labelled nodes
MATCH (u:<label>) WHERE any(name IN $properties WHERE u[name] IS NOT NULL)
RETURN elementId(u), [name IN $properties | u[name]]

// name: last lineage
MATCH (r:KithResult {name: $result}) RETURN r.lastLineageId

// name: current communities
MATCH (:KithResult {name: $result})-[:CURRENT]->()-[:FOUND]->(c)
RETURN elementId(c), c.id, c.lineageId, c.members, c.digest, COUNT { (c)<-[:MEMBER_OF]-() }

// name: add communities
// Every batch first checks that its run is still running, and returns no count if it is not.
MATCH (run:KithRun {id: $run, state: 'running'})
UNWIND $rows AS row
CREATE (run)-[:FOUND {rank: row[0]}]->(c:KithCommunity)
SET c = row[1], c.members = row[2]
RETURN run.id, collect([row[0], elementId(c)])

// name: keep communities
MATCH (run:KithRun {id: $run, state: 'running'})
CALL (run) {
  UNWIND $rows AS row
  MATCH (c) WHERE elementId(c) = row[1]
  CREATE (run)-[:FOUND {rank: row[0]}]->(c)
}
RETURN run.id

// name: add members
// A deleted node's element id can pass to a new node, so the key is checked too.
MATCH (run:KithRun {id: $run, state: 'running'})
CALL () {
  UNWIND $rows AS row
  MATCH (u) WHERE elementId(u) = row[0] AND u[$key] = row[1] AND $label IN labels(u)
  UNWIND row[2] AS community
  MATCH (c) WHERE elementId(c) = community
  CREATE (u)-[:MEMBER_OF]->(c)
}
RETURN run.id

// name: set labels
// A row without a key takes the labels off a node.
MATCH (run:KithRun {id: $run, state: 'running'})
CALL () {
  UNWIND $rows AS row
  MATCH (u) WHERE elementId(u) = row[0] AND (row[1] IS NULL OR u[$key] = row[1]) AND $label IN labels(u)
  SET u += row[2]
}
RETURN run.id
