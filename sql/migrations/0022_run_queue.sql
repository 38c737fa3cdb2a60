-- The life of a run. River hands out the jobs. It notices a dead worker only by a job's age, so workers renew
-- a lease on the run or tile, and work whose lease has lapsed gets a new job and a new attempt number.
-- Only the installer, and the definer functions of the next migration, call these.

CREATE FUNCTION kith._is_recent(heartbeat_at timestamptz) RETURNS boolean LANGUAGE sql STABLE
RETURN coalesce(heartbeat_at > now() - (SELECT lease FROM kith.worker_settings), false);

CREATE FUNCTION kith._is_tended(job_id bigint, heartbeat_at timestamptz) RETURNS boolean LANGUAGE sql STABLE
RETURN kith._is_recent(heartbeat_at) OR EXISTS (
    SELECT FROM kith.river_job j
    WHERE j.id = job_id AND (j.state = 'available' OR j.state = 'running' AND kith._is_recent(j.attempted_at)));

CREATE FUNCTION kith._add_job(kind text, id bigint, attempt integer) RETURNS bigint LANGUAGE sql
BEGIN ATOMIC
    INSERT INTO kith.river_job (kind, queue, max_attempts, args)
    VALUES (_add_job.kind, _add_job.kind, 1, jsonb_build_object('id', _add_job.id, 'attempt', _add_job.attempt))
    RETURNING river_job.id;
END;

-- The runs of one result go one at a time, in order. A command does not wait for those that need a sidecar.
CREATE FUNCTION kith._has_turn(run kith._runs) RETURNS boolean LANGUAGE sql STABLE
RETURN run.state = 'running' OR run.state = 'queued' AND NOT EXISTS (
    SELECT FROM kith._runs other
    WHERE other.result_id = run.result_id AND other.state IN ('queued', 'running')
        AND (other.state = 'running' OR other.run_id < run.run_id AND (other.started_by = 'command' OR run.started_by <> 'command')));

-- Ends a run that is still going, and forgets the runs beyond keep_runs. One that has been published has
-- succeeded, whatever happened afterwards, and the cause becomes a warning.
CREATE FUNCTION kith._end_run(id bigint, ending text, cause text, kind text) RETURNS boolean
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    run kith._runs;
    result kith._results;
BEGIN
    SELECT * INTO run FROM kith._runs WHERE run_id = id AND state IN ('queued', 'running') FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RETURN false;
    END IF;
    SELECT * INTO result FROM kith._results WHERE result_id = run.result_id;
    IF result.current_run_id = id THEN
        IF cause IS NOT NULL AND run.recipe -> 'arguments' ?| '{write_property,family_property}' THEN
            run.summary := jsonb_set(run.summary, '{warnings}', coalesce(run.summary -> 'warnings', '[]')
                || to_jsonb('the result is published, but a label column may lag until the next run: ' || cause));
        END IF;
        SELECT 'succeeded', NULL, NULL, 1 INTO ending, cause, kind, run.progress;
    END IF;
    UPDATE kith._runs SET state = ending, error = cause, error_kind = kind, summary = run.summary, progress = run.progress,
        stage = NULL, snapshot = NULL, finished_at = clock_timestamp()
    WHERE run_id = id;

    WITH forgotten AS (
        DELETE FROM kith._runs WHERE run_id NOT IN (id, coalesce(result.current_run_id, 0)) AND run_id IN (
            SELECT run_id FROM kith._runs WHERE result_id = run.result_id AND finished_at IS NOT NULL
            ORDER BY run_id DESC
            OFFSET coalesce(substring(result.recipe #>> '{arguments,keep_runs}' FROM '^[1-9][0-9]{0,8}$')::integer, 30))
            -- A CALL has a moment in which to read how a run of its own ended.
            AND NOT (started_by = 'call' AND NOT reported AND kith._is_recent(finished_at))
        RETURNING run_id)
    DELETE FROM kith._changes c USING forgotten f WHERE c.run_id = f.run_id;
    RETURN true;
END
$$;

-- Gives a job to each run whose turn it is and that nobody is working on. It waits for no lock.
CREATE FUNCTION kith._dispatch_runs() RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    run kith._runs;
BEGIN
    FOR run IN
        SELECT * FROM kith._runs r
        WHERE state IN ('queued', 'running') AND (started_by = 'command' OR kith._has_turn(r))
            AND NOT kith._is_tended(job_id, heartbeat_at)
        FOR NO KEY UPDATE SKIP LOCKED
    LOOP
        -- Another dispatcher's job may be newer than the loop's snapshot.
        CONTINUE WHEN kith._is_tended(run.job_id, run.heartbeat_at);
        run.losses := run.losses + (run.heartbeat_at IS NOT NULL)::integer;
        IF run.started_by = 'command' OR EXISTS (SELECT FROM kith._results WHERE current_run_id = run.run_id) THEN
            PERFORM kith._end_run(run.run_id, 'failed', 'the process that ran it stopped or lost the database; run it again', 'unavailable');
        ELSIF run.losses >= (SELECT most_losses FROM kith.worker_settings) THEN
            PERFORM kith._end_run(run.run_id, 'failed', format('gave up after %s attempts: %s', run.losses,
                coalesce(run.error, 'each worker stopped answering; see whether they run out of memory')), 'unavailable');
        ELSE
            UPDATE kith._runs SET state = 'queued', stage = NULL, progress = 0, attempt = attempt + 1, losses = run.losses, heartbeat_at = NULL,
                job_id = kith._add_job('kith_run', run_id, attempt + 1)
            WHERE run_id = run.run_id;
        END IF;
    END LOOP;
END
$$;

-- Returns a result that who may change.
CREATE FUNCTION kith._own_result(who regrole, result text) RETURNS kith._results
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own kith._results;
BEGIN
    SELECT * INTO own FROM kith._results WHERE name = result;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('there is no result %s; kith.results lists them', to_json(left(result, 80)));
    ELSIF (kith._is_installer(who) OR pg_has_role(who, own.owner, 'USAGE')) IS NOT TRUE THEN
        RAISE insufficient_privilege USING MESSAGE = format('the result %s belongs to another role; use a name of your own', to_json(result));
    END IF;
    RETURN own;
END
$$;

CREATE FUNCTION kith._require_refreshable(result kith._results) RETURNS void
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF result.recipe ->> 'origin' = 'files' THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            'the result %s came from files, so it cannot be refreshed by name; run the command that wrote it again', to_json(result.name));
    END IF;
END
$$;

-- Queues a run of a new recipe, or, with none, of the result's own.
CREATE FUNCTION kith._queue_run(who regrole, result text, new_recipe jsonb, starter text) RETURNS bigint
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own kith._results;
    id bigint;
BEGIN
    IF coalesce(result, '') = '' OR length(result) > 200 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'a stored result needs a name of 1 to 200 characters, such as neighbours';
    END IF;
    IF new_recipe IS NOT NULL AND NOT EXISTS (SELECT FROM kith._results WHERE name = result) THEN
        INSERT INTO kith._results (name, owner, recipe) VALUES (result, who, new_recipe) ON CONFLICT (name) DO NOTHING;
    END IF;
    own := kith._own_result(who, result);
    IF new_recipe IS NULL THEN
        PERFORM kith._require_refreshable(own);
    ELSIF own.current_run_id IS NULL THEN
        UPDATE kith._results SET owner = who, recipe = new_recipe WHERE result_id = own.result_id AND current_run_id IS NULL;
    END IF;
    INSERT INTO kith._runs (result_id, owner, recipe, refreshes, started_by, attempt, heartbeat_at)
    VALUES (own.result_id, CASE WHEN new_recipe IS NULL THEN own.owner ELSE who END, coalesce(new_recipe, own.recipe),
        new_recipe IS NULL, starter, (starter = 'command')::integer, CASE WHEN starter = 'command' THEN clock_timestamp() END)
    RETURNING run_id INTO id;
    -- Only this run is dispatched, as the caller's transaction may stay open for long.
    UPDATE kith._runs r SET attempt = 1, job_id = kith._add_job('kith_run', id, 1)
    WHERE run_id = id AND starter <> 'command' AND kith._has_turn(r);
    RETURN id;
END
$$;

-- Takes the right to change what a result has stored, until the transaction ends. Only the run whose turn it
-- is, or a drop, may call it; so a worker that holds the lock has been superseded, and may be frozen. It is
-- disconnected. Workers mark themselves with a second lock, so that this never happens to a user's session.
CREATE FUNCTION kith._seize_result(id integer, as_worker boolean) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    kith constant integer := x'6b697468'::integer;
    marker constant integer := kith + 1;
BEGIN
    WHILE NOT pg_try_advisory_xact_lock(kith, id) LOOP
        BEGIN
            PERFORM pg_terminate_backend(pid) FROM pg_locks
            WHERE locktype = 'advisory' AND granted AND (classid, objid, objsubid) = (marker::oid, id::oid, 2)
                AND database = (SELECT oid FROM pg_database WHERE datname = current_database());
        EXCEPTION WHEN insufficient_privilege THEN
            NULL; -- it connects as another role, and must be waited for
        END;
        PERFORM pg_sleep(0.05);
    END LOOP;
    IF as_worker THEN
        PERFORM pg_advisory_xact_lock(marker, id);
    END IF;
END
$$;

-- Deletes a result's parts that are neither published nor in its plan.
CREATE FUNCTION kith._sweep_parts(id integer) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    part kith._tile_parts;
    first_bundle bigint;
BEGIN
    FOR part IN
        DELETE FROM kith._tile_parts WHERE result_id = id AND NOT published
            AND part_id NOT IN (SELECT part_id FROM kith._tiles WHERE result_id = id AND part_id IS NOT NULL)
        RETURNING *
    LOOP
        first_bundle := part.part_id::bigint << 32;
        DELETE FROM kith._bundle_nodes WHERE bundle_id >= first_bundle AND bundle_id < first_bundle + part.bundles;
        DELETE FROM kith._bundle_communities WHERE bundle_id >= first_bundle AND bundle_id < first_bundle + part.bundles;
    END LOOP;
END
$$;

-- Readers query a result the moment it is written, which is before autovacuum comes. It never comes to a table as
-- small as kith._results, and the planner then takes every result for a two-hundredth of the rows.
CREATE FUNCTION kith._analyze_results(labels_written bigint) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET default_statistics_target = 20 AS $$
BEGIN
    ANALYZE (SKIP_LOCKED) kith._results (result_id, name, current_run_id);
    IF labels_written >= 1000 AND labels_written >= (SELECT reltuples / 10 FROM pg_class WHERE oid = 'kith._labels'::regclass) THEN
        ANALYZE (SKIP_LOCKED) kith._labels, kith._published, kith._bundle_nodes, kith._bundle_communities (bundle_id, flag, result_id, size);
    END IF;
END
$$;
