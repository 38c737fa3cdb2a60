
// name: discard replaced runs
MATCH (run:KithRun) WHERE run.discarded IS NULL AND run.replacedAt <= datetime() - duration({milliseconds: $grace})
  AND run.result = coalesce($result, run.result)
SET run.discarded = true

// name: discarded communities
// A community can belong to several runs. It goes when all of them are discarded.
MATCH (run:KithRun {discarded: true}) WHERE $result IS NULL OR $result IN [run.result, run.dropped]
MATCH (run)-[found:FOUND]->(c)
RETURN elementId(found), elementId(c), c.size, EXISTS { (c)<-[:FOUND]-(other) WHERE other.discarded IS NULL }

// name: delete memberships
MATCH (c) WHERE elementId(c) = $community AND 'KithCommunity' IN labels(c)
  AND NOT EXISTS { (c)<-[:FOUND]-(other) WHERE other.discarded IS NULL }
MATCH (c)<-[m:MEMBER_OF]-()
WITH m LIMIT $limit
DELETE m
RETURN count(*)

// name: delete communities
UNWIND $rows AS row
MATCH (c) WHERE elementId(c) = row AND 'KithCommunity' IN labels(c)
  AND NOT EXISTS { (c)<-[:FOUND]-(other) WHERE other.discarded IS NULL }
DETACH DELETE c

// name: release communities
UNWIND $rows AS row
MATCH (run)-[found]->(c) WHERE elementId(found) = row AND type(found) = 'FOUND' AND run.discarded
  AND EXISTS { (c)<-[:FOUND]-(other) WHERE other.discarded IS NULL }
DELETE found

// name: forget runs
MATCH (run:KithRun) WHERE $result IS NULL OR $result IN [run.result, run.dropped]
WITH run ORDER BY run.id DESC
WITH run.result AS result, collect(run) AS runs
OPTIONAL MATCH (r:KithResult {name: result})
UNWIND runs[coalesce(r.keepRuns, 0)..] AS run
WITH run WHERE run.discarded AND NOT EXISTS { (run)-[:FOUND]->() }
DELETE run
