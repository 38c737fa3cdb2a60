CREATE CONSTRAINT kith_schema IF NOT EXISTS FOR (s:KithSchema) REQUIRE s.name IS UNIQUE;
CREATE CONSTRAINT kith_graph IF NOT EXISTS FOR (g:KithGraph) REQUIRE g.name IS UNIQUE;
CREATE CONSTRAINT kith_result IF NOT EXISTS FOR (r:KithResult) REQUIRE r.name IS UNIQUE;
CREATE CONSTRAINT kith_run IF NOT EXISTS FOR (r:KithRun) REQUIRE r.id IS UNIQUE;
CREATE INDEX kith_run_result IF NOT EXISTS FOR (r:KithRun) ON (r.result);
CREATE INDEX kith_run_state IF NOT EXISTS FOR (r:KithRun) ON (r.state);
CREATE INDEX kith_community IF NOT EXISTS FOR (c:KithCommunity) ON (c.id);
MERGE (s:KithSchema {name: 'kith'}) ON CREATE SET s.version = 1, s.lastRunId = 0;
