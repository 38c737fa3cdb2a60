-- name: report for work
INSERT INTO kith._workers (worker, heartbeat_at) VALUES ($1::text, now())
ON CONFLICT (worker) DO UPDATE SET heartbeat_at = excluded.heartbeat_at;

-- name: leave work
UPDATE kith._workers SET heartbeat_at = now() - (SELECT lease FROM kith.worker_settings) WHERE worker = $1::text;

-- name: tidy
-- A job is needed only while a run or a tile is waiting for it.
WITH workers AS (
    DELETE FROM kith._workers WHERE worker IN (
        SELECT worker FROM kith._workers WHERE heartbeat_at < now() - interval '1 day' FOR UPDATE SKIP LOCKED))
DELETE FROM kith.river_job WHERE id IN (
    SELECT id FROM kith.river_job j
    WHERE (state <> 'running' OR attempted_at < now() - interval '1 day') AND NOT EXISTS (
        SELECT FROM (
            SELECT job_id FROM kith._runs WHERE state IN ('queued', 'running')
            UNION ALL
            SELECT t.job_id FROM kith._tiles t JOIN kith._runs u USING (run_id) WHERE u.state = 'running' AND t.part_id IS NULL
        ) awaited WHERE awaited.job_id = j.id)
    FOR UPDATE SKIP LOCKED);

-- name: due schedules
SELECT result_id, schedule, time_zone, scheduled_at, next_run_at, now() FROM kith._results
WHERE schedule IS NOT NULL AND coalesce(next_run_at <= now(), true);

-- name: advance schedule
-- Of several sidecars, only one finds the due time as it was. A refresh that is still queued will do for this one too.
WITH advanced AS (
    UPDATE kith._results SET next_run_at = $4::timestamptz
    WHERE result_id = (
        SELECT result_id FROM kith._results
        WHERE result_id = $1::integer AND scheduled_at = $2::timestamptz AND next_run_at IS NOT DISTINCT FROM $3::timestamptz
        FOR NO KEY UPDATE SKIP LOCKED)
    RETURNING result_id, owner, recipe)
INSERT INTO kith._runs (result_id, owner, recipe, refreshes, started_by)
SELECT result_id, owner, recipe, true, 'schedule' FROM advanced
WHERE $3::timestamptz IS NOT NULL
    AND NOT EXISTS (SELECT FROM kith._runs WHERE result_id = $1::integer AND state = 'queued' AND refreshes AND started_by <> 'command');

-- name: refuse schedule
WITH refused AS (
    UPDATE kith._results SET schedule = NULL, time_zone = NULL, scheduled_at = NULL, next_run_at = NULL
    WHERE result_id = $1::integer AND scheduled_at = $2::timestamptz
    RETURNING result_id, owner, recipe)
INSERT INTO kith._runs (result_id, owner, recipe, refreshes, started_by, state, error, error_kind, finished_at)
SELECT result_id, owner, recipe, true, 'schedule', 'failed', 'the schedule was removed: ' || $3::text, 'invalid', now() FROM refused;
