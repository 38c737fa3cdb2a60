// Neo4j reads without locks. So a statement that decides by a node's state first takes its lock, by setting
// and removing a property, and only then looks. A result is locked before its runs.

// name: put result
// The recipe changes only when a run with it is published.
MERGE (r:KithResult {name: $result}) ON CREATE SET r.lastLineageId = 0, r.keepRuns = $keepRuns
SET r.lock = true REMOVE r.lock
WITH r WHERE NOT EXISTS { (r)-[:CURRENT]->() }
SET r.recipe = $recipe

// name: lock result
MATCH (r:KithResult {name: $result})
SET r.lock = true REMOVE r.lock
RETURN r.recipe

// name: results
MATCH (r:KithResult)
OPTIONAL MATCH (r)-[:CURRENT]->(run)
RETURN r.name, r.recipe, run.id, r.schedule, r.timeZone, r.nextRunAt ORDER BY r.name

// name: runs
MATCH (run:KithRun) WHERE run.result = coalesce($result, run.result)
RETURN properties(run) ORDER BY run.id DESC

// name: run
MATCH (run:KithRun {id: $run}) RETURN properties(run)

// name: unclaimed run
MATCH (run:KithRun {result: $result, state: 'queued'}) WHERE run.heartbeatAt IS NULL RETURN run.id LIMIT 1

// name: add run
// A run with a heartbeat belongs to a process. One without waits for a sidecar.
MATCH (s:KithSchema {name: 'kith'})
SET s.lastRunId = s.lastRunId + 1
CREATE (run:KithRun {id: s.lastRunId, result: $result, state: 'queued', progress: 0.0, queuedAt: datetime(),
                     heartbeatAt: CASE WHEN $claimed THEN datetime() END})
RETURN run.id

// name: claim run
MATCH (run:KithRun {state: 'queued'})
WHERE run.heartbeatAt IS NULL AND NOT EXISTS { (:KithRun {result: run.result, state: 'running'}) }
WITH run ORDER BY run.id LIMIT 1
SET run.lock = true REMOVE run.lock
WITH run WHERE run.state = 'queued' AND run.heartbeatAt IS NULL
SET run.heartbeatAt = datetime()
RETURN run.id, run.result

// name: start run
MATCH (run:KithRun {id: $run})
SET run.lock = true REMOVE run.lock
WITH run WHERE run.state = 'queued' AND NOT EXISTS { (:KithRun {result: $result, state: 'running'}) }
SET run.state = 'running', run.startedAt = datetime(), run.recipe = $recipe
RETURN run.id

// name: heartbeat
MATCH (run:KithRun {id: $run})
SET run.lock = true REMOVE run.lock
WITH run WHERE run.state IN ['queued', 'running']
SET run.heartbeatAt = datetime.realtime(), run.stage = $stage, run.progress = $progress
RETURN run.id

// name: end run
MATCH (run:KithRun {id: $run})
SET run.lock = true REMOVE run.lock
WITH run WHERE run.state IN ['queued', 'running']
SET run.state = $state, run.error = $error, run.finishedAt = datetime(), run.discarded = true
RETURN run.id

// name: end dead runs
WITH datetime() - duration({milliseconds: $lease}) AS expiry
MATCH (run:KithRun) WHERE run.state IN ['queued', 'running'] AND run.heartbeatAt < expiry
SET run.lock = true REMOVE run.lock
WITH run, expiry WHERE run.state IN ['queued', 'running'] AND run.heartbeatAt < expiry
SET run.state = 'failed', run.error = $error, run.finishedAt = datetime(), run.discarded = true

// name: publish
MATCH (r:KithResult {name: $result}), (run:KithRun {id: $run})
SET run.lock = true REMOVE run.lock
WITH r, run WHERE run.state = 'running'
SET run += $figures, run.state = 'succeeded', run.stage = null, run.progress = 1.0, run.finishedAt = datetime(),
    r.recipe = run.recipe, r.keepRuns = $keepRuns, r.lastLineageId = $lastLineageId
WITH r, run
CALL () {
  MATCH (older:KithRun {result: $result}) WHERE older.replacedAt IS NOT NULL AND older.discarded IS NULL
  SET older.discarded = true
}
OPTIONAL MATCH (r)-[pointer:CURRENT]->(previous)
SET previous.replacedAt = datetime()
CREATE (r)-[:CURRENT]->(run)
DELETE pointer
RETURN run.id

// name: schedule
MATCH (r:KithResult {name: $result}) SET r.schedule = $cron, r.timeZone = $timeZone, r.nextRunAt = $next RETURN r.name

// name: now
RETURN datetime()

// name: due results
MATCH (r:KithResult) WHERE r.nextRunAt <= datetime() RETURN r.name, r.schedule, r.timeZone, r.nextRunAt, datetime()

// name: advance schedule
MATCH (r:KithResult {name: $result}) WHERE r.nextRunAt = $due SET r.nextRunAt = $next RETURN r.name

// name: drop result
// The runs are left for the sweep, under a name that no new result shares.
MATCH (r:KithResult {name: $result})
DETACH DELETE r
WITH count(*) AS dropped
MATCH (run:KithRun {result: $result})
SET run.dropped = run.result, run.discarded = true
REMOVE run.result
WITH run WHERE run.state IN ['queued', 'running']
SET run.state = 'cancelled', run.error = 'its result was dropped', run.finishedAt = datetime()
