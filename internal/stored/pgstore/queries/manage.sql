-- name: queue run
SELECT kith._queue_run(kith._me(), $1::text, nullif($2::text, '')::jsonb, $3::text);

-- name: cancel run
SELECT kith.cancel($1::bigint);

-- name: schedule
SELECT kith.schedule($1::text, $2::text, $3::text);

-- name: unschedule
SELECT kith.unschedule($1::text);

-- name: drop result
SELECT kith.drop_result($1::text);

-- name: list results
SELECT recipe || jsonb_build_object(
    'result', name, 'current_run_id', current_run_id, 'schedule', schedule, 'time_zone', time_zone, 'next_run_at', next_run_at)
FROM kith._results ORDER BY name;

-- name: list runs
SELECT summary || jsonb_build_object(
    'run_id', run_id, 'result', result, 'state', state, 'stage', stage, 'progress', progress, 'started_at', started_at,
    'finished_at', finished_at, 'error', error, 'tiles', tiles_total, 'tiles_reused', tiles_reused)
FROM kith.runs WHERE $1::text IN (result, '') AND $2::bigint IN (run_id, 0) ORDER BY run_id DESC;

-- name: is installer
SELECT kith._is_installer(kith._me());
