-- Wherever $1 and $2 are a run and an attempt, they are the fence: a worker that was superseded matches no row.

-- name: lease
SELECT extract(epoch FROM lease)::float8 FROM kith.worker_settings;

-- name: claim run
UPDATE kith._runs u SET state = 'running', stage = 'wait', heartbeat_at = now(), started_at = coalesce(started_at, clock_timestamp()),
    owner = CASE WHEN refreshes THEN r.owner ELSE u.owner END,
    recipe = CASE WHEN refreshes THEN r.recipe ELSE u.recipe END
FROM kith._results r
WHERE r.result_id = u.result_id AND run_id = $1::bigint AND attempt = $2::integer AND state = 'queued' AND kith._has_turn(u)
RETURNING r.result_id, r.name, pg_get_userbyid(u.owner)::text, u.recipe, extract(epoch FROM clock_timestamp() - started_at)::float8;

-- name: wait in line
UPDATE kith._runs SET heartbeat_at = now() WHERE run_id = $1::bigint AND state = 'queued';

-- name: dispatch runs
SELECT kith._dispatch_runs();

-- name: check rights
-- The graph of a run that the installer asked for may be in another database.
SELECT kith._require_graph(owner, recipe ->> 'graph') FROM kith._runs WHERE run_id = $1::bigint AND kith._is_installer(owner) IS NOT TRUE;

-- name: renew run
UPDATE kith._runs SET heartbeat_at = clock_timestamp(), stage = $3::text, progress = greatest(progress, $4::float8),
    (tiles, tiles_done, tiles_reused) = ($5::bigint, $6::bigint, $7::bigint)
WHERE run_id = $1::bigint AND attempt = $2::integer AND state = 'running';

-- name: seize result
SELECT kith._seize_result(result_id, true) FROM kith._runs WHERE run_id = $1::bigint AND attempt = $2::integer AND state = 'running';

-- name: hold run
UPDATE kith._runs SET heartbeat_at = clock_timestamp() WHERE run_id = $1::bigint AND attempt = $2::integer AND state = 'running';

-- name: end run
SELECT kith._end_run(run_id, $3::text, nullif($4::text, ''), nullif($5::text, ''))
FROM (SELECT run_id FROM kith._runs WHERE run_id = $1::bigint AND attempt = $2::integer FOR NO KEY UPDATE) own;

-- name: note setback
UPDATE kith._runs SET error = $3::text WHERE run_id = $1::bigint AND attempt = $2::integer AND state = 'running';

-- name: release run
UPDATE kith._runs SET heartbeat_at = NULL WHERE run_id = $1::bigint AND attempt = $2::integer AND state = 'running';

-- name: prepare transaction
-- The tables have just been filled, so their statistics mislead; every query here has an index to go by.
SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true), set_config('statement_timeout', '0', true),
    set_config('idle_in_transaction_session_timeout', $1::text, true);
