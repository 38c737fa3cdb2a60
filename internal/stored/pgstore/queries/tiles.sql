-- name: sweep parts
SELECT kith._sweep_parts($1::integer);

-- name: clear plan
DELETE FROM kith._tiles WHERE result_id = $1::integer;

-- name: share snapshot
UPDATE kith._runs SET snapshot = $2::text::jsonb WHERE run_id = $1::bigint;

-- name: add tiles
-- A tile whose digest is that of a part is done already.
WITH added AS (
    INSERT INTO kith._tiles (result_id, run_id, run_attempt, tile, digest, part_id, reused)
    SELECT $3::integer, $1::bigint, $2::integer, t.tile::json, nullif(t.digest, 0), p.part_id, p.part_id IS NOT NULL
    FROM unnest($5::text[], $6::text[], $7::bigint[]) WITH ORDINALITY t (tile, key, digest, place)
    LEFT JOIN LATERAL (
        SELECT part_id FROM kith._tile_parts
        WHERE (result_id, tile_key, question, digest) = ($3::integer, t.key, $4::bigint, t.digest) AND fingerprint IS NOT NULL
        ORDER BY published DESC LIMIT 1) p ON true
    ORDER BY t.place
    RETURNING tile_id, tile, digest, reused)
SELECT tile_id, tile, coalesce(digest, 0) FROM added WHERE NOT reused ORDER BY tile_id;

-- name: dispatch tiles
WITH lapsed AS (
    SELECT tile_id FROM kith._tiles
    WHERE (run_id, run_attempt, result_id) = ($1::bigint, $2::integer, $3::integer) AND part_id IS NULL
        AND NOT kith._is_tended(job_id, heartbeat_at)
    ORDER BY tile_id FOR NO KEY UPDATE SKIP LOCKED)
UPDATE kith._tiles t SET attempt = attempt + 1, losses = losses + (heartbeat_at IS NOT NULL)::integer, heartbeat_at = NULL,
    job_id = kith._add_job('kith_tile', t.tile_id, attempt + 1)
FROM lapsed WHERE t.tile_id = lapsed.tile_id;

-- name: count tiles
SELECT count(part_id), count(*) FILTER (WHERE reused), coalesce(max(losses) >= (SELECT most_losses FROM kith.worker_settings), false)
FROM kith._tiles WHERE (run_id, run_attempt, result_id) = ($1::bigint, $2::integer, $3::integer);

-- name: claim tile
UPDATE kith._tiles t SET heartbeat_at = now(), worker = $3::text
FROM kith._runs u
WHERE tile_id = $1::bigint AND t.attempt = $2::integer AND (u.run_id, u.attempt, u.state) = (t.run_id, t.run_attempt, 'running')
RETURNING t.result_id, t.run_id, t.run_attempt, u.recipe, u.snapshot, t.tile, coalesce(t.digest, 0);

-- name: renew tile
UPDATE kith._tiles t SET heartbeat_at = now()
FROM kith._runs u
WHERE tile_id = $1::bigint AND t.attempt = $2::integer AND (u.run_id, u.attempt, u.state) = (t.run_id, t.run_attempt, 'running');

-- name: release tile
UPDATE kith._tiles SET heartbeat_at = NULL WHERE tile_id = $1::bigint AND attempt = $2::integer;

-- name: known parts
SELECT fingerprint, part_id FROM kith._tile_parts
WHERE (result_id, tile_key, question) = ($1::integer, $2::text, $3::bigint) AND fingerprint IS NOT NULL AND (published OR NOT $4::boolean)
ORDER BY published;

-- name: reuse part
WITH tile AS (
    UPDATE kith._tiles SET part_id = $3::integer, reused = true WHERE tile_id = $1::bigint AND attempt = $2::integer RETURNING digest)
UPDATE kith._tile_parts SET digest = tile.digest FROM tile WHERE part_id = $3::integer;

-- name: add part
INSERT INTO kith._tile_parts (result_id, question, tile_key, fingerprint, digest, bundles, summary)
VALUES ($1::integer, $2::bigint, $3::text, nullif($4::bigint, 0), nullif($5::bigint, 0), 0, '{}') RETURNING part_id;

-- name: finish part
WITH tile AS (UPDATE kith._tiles SET part_id = $3::integer WHERE tile_id = $1::bigint AND attempt = $2::integer RETURNING 1)
UPDATE kith._tile_parts SET bundles = $4::integer, summary = $5::text::jsonb FROM tile WHERE part_id = $3::integer;
