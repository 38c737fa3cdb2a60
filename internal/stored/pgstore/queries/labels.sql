-- name: label column
-- Whether the graph's node table has the column, whether it takes text, and whether the graph is made of it.
SELECT a.attname IS NOT NULL, coalesce(t.typcategory = 'S', false),
    EXISTS (SELECT FROM jsonb_each_text(g.definition - '{nodes,edges,source,target,locate}'::text[]) WHERE value = $2::text)
FROM kith._graphs g
LEFT JOIN pg_attribute a ON a.attrelid = (g.definition ->> 'nodes')::regclass AND a.attname::text = $2::text AND a.attnum > 0
LEFT JOIN pg_type t ON t.oid = a.atttypid
WHERE g.name = $1::text;

-- name: prepare for labels
-- A lock is waited for too briefly for anyone's deadlock check, which comes after a second, to find a cycle.
SELECT set_config('enable_seqscan', 'on', true), set_config('lock_timeout', '200ms', true);

-- name: stale labels
-- This and the next two are templates.
WITH stale AS MATERIALIZED (
    SELECT DISTINCT n.{key} AS key, l.community_id, l.family_id
    FROM {nodes} n LEFT JOIN kith.labels l ON l.result = {result} AND l.node_id = n.{key}::text COLLATE "default"
    WHERE n.{key} IS NOT NULL AND {differs})

-- name: write free labels
, free AS MATERIALIZED (
    SELECT l.* FROM stale l JOIN {nodes} n ON n.{key} = l.key FOR NO KEY UPDATE OF n SKIP LOCKED),
written AS (
    UPDATE {nodes} n SET {assignments} FROM free l WHERE n.{key} = l.key AND {differs} RETURNING l.key)
SELECT (SELECT count(*) FROM stale) - (SELECT count(DISTINCT key) FROM written) AS n

-- name: wait for a stale label
SELECT count(*) AS n FROM (SELECT FROM stale l JOIN {nodes} n ON n.{key} = l.key LIMIT 1 FOR NO KEY UPDATE OF n) first
