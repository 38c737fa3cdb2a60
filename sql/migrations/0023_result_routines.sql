-- Managing results. Each public routine runs with its caller's rights, and proves who that is to a definer function.

CREATE FUNCTION kith._has_sidecar() RETURNS boolean LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
RETURN kith._is_recent((SELECT max(heartbeat_at) FROM kith._workers));

CREATE FUNCTION kith._submit(proof text, result text, graph text, call text, arguments jsonb, waits boolean) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    who constant regrole := kith._prove(proof);
    recipe jsonb;
BEGIN
    IF call IS NOT NULL THEN
        PERFORM kith._require_graph(who, graph);
        recipe := jsonb_build_object('origin', 'postgres', 'graph', graph, 'call', call, 'arguments', jsonb_strip_nulls(arguments));
    END IF;
    RETURN kith._queue_run(who, result, recipe, CASE WHEN waits THEN 'call' ELSE 'submit' END);
END
$$;

CREATE FUNCTION kith.submit(result text) RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    id constant bigint := kith._submit(kith._proof(), result, NULL, NULL, NULL, false);
BEGIN
    IF NOT kith._has_sidecar() THEN
        RAISE WARNING 'no kith sidecar is running; run % waits until kith serve is started', id;
    END IF;
    RETURN id;
END
$$;
COMMENT ON FUNCTION kith.submit IS 'Queues a refresh of a stored result, and returns the run id at once.';

CREATE FUNCTION kith._own_run(who regrole, id bigint) RETURNS kith._runs
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    run kith._runs;
BEGIN
    SELECT * INTO run FROM kith._runs WHERE run_id = id;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('there is no run %s; kith.runs lists them', id);
    ELSIF (kith._is_installer(who) OR pg_has_role(who, run.owner, 'USAGE')) IS NOT TRUE THEN
        RAISE insufficient_privilege USING MESSAGE = format('run %s belongs to another role; ask its owner', id);
    END IF;
    RETURN run;
END
$$;

CREATE FUNCTION kith._cancel(proof text, id bigint) RETURNS boolean
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    who constant regrole := kith._prove(proof);
BEGIN
    PERFORM kith._own_run(who, id);
    IF NOT kith._end_run(id, 'cancelled', format('cancelled by %s', who), NULL) THEN
        RETURN false;
    END IF;
    RETURN (SELECT state = 'cancelled' FROM kith._runs WHERE run_id = id);
END
$$;

CREATE FUNCTION kith.cancel(run_id bigint) RETURNS boolean LANGUAGE sql RETURN kith._cancel(kith._proof(), run_id);
COMMENT ON FUNCTION kith.cancel IS 'Stops a queued or running run. Returns false if it was too late.';

-- Whether a sidecar will take this as a cron expression. It is checked here as none need be running.
CREATE FUNCTION kith._is_cron(cron text) RETURNS boolean LANGUAGE plpgsql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    fields constant text[] := regexp_split_to_array(lower(btrim(cron)), '\s+');
    lowest constant integer[] := '{0, 0, 1, 1, 0}';
    highest constant integer[] := '{59, 23, 31, 12, 6}';
    names text[];
    item text;
    pieces text[];
    bounds integer[];
BEGIN
    IF cardinality(fields) IS DISTINCT FROM 5 THEN
        RETURN coalesce(btrim(cron) IN ('@hourly', '@daily', '@midnight', '@weekly', '@monthly', '@yearly', '@annually'), false);
    END IF;
    FOR field IN 1..5 LOOP
        names := CASE field WHEN 4 THEN '{jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec}' WHEN 5 THEN '{sun,mon,tue,wed,thu,fri,sat}' END;
        FOREACH item IN ARRAY string_to_array(fields[field], ',') LOOP
            pieces := regexp_match(item, '^(?:[*?]|([0-9]{1,2}|[a-z]{3})(?:-([0-9]{1,2}|[a-z]{3}))?)(?:/[1-9][0-9]{0,3})?$');
            bounds := ARRAY(
                SELECT CASE WHEN piece ~ '^[0-9]' THEN piece::integer ELSE coalesce(array_position(names, piece) - 1 + lowest[field], -1) END
                FROM unnest(pieces) piece WHERE piece IS NOT NULL);
            IF pieces IS NULL OR lowest[field] > ANY (bounds) OR highest[field] < ANY (bounds) OR bounds[1] > bounds[2] THEN
                RETURN false;
            END IF;
        END LOOP;
    END LOOP;
    RETURN true;
END
$$;

CREATE FUNCTION kith._schedule(proof text, result text, cron text, zone text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own constant kith._results := kith._own_result(kith._prove(proof), result);
BEGIN
    PERFORM kith._require_refreshable(own);
    IF NOT kith._is_cron(cron) THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            '%s is not a cron expression; give minute, hour, day, month and weekday (0 to 6), such as ''0 3 * * *''', to_json(left(cron, 80)));
    ELSIF NOT EXISTS (SELECT FROM pg_timezone_names WHERE name = zone AND name !~ '^(posix|localtime)') THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            '%s is not a time zone; give a name such as Europe/Paris or UTC', to_json(left(zone, 80)));
    END IF;
    -- Repeating a schedule, as a deployment script does, must not forget a missed run.
    UPDATE kith._results SET schedule = cron, time_zone = zone, scheduled_at = now(), next_run_at = NULL
    WHERE result_id = own.result_id AND (schedule, time_zone) IS DISTINCT FROM (cron, zone);
END
$$;

CREATE FUNCTION kith.schedule(result text, cron text, time_zone text DEFAULT 'UTC') RETURNS void LANGUAGE sql
RETURN kith._schedule(kith._proof(), result, cron, coalesce(time_zone, 'UTC'));
COMMENT ON FUNCTION kith.schedule IS 'Refreshes a stored result whenever a cron expression is due.';

CREATE FUNCTION kith._unschedule(proof text, result text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own constant kith._results := kith._own_result(kith._prove(proof), result);
BEGIN
    UPDATE kith._results SET schedule = NULL, time_zone = NULL, scheduled_at = NULL, next_run_at = NULL WHERE result_id = own.result_id;
END
$$;

CREATE FUNCTION kith.unschedule(result text) RETURNS void LANGUAGE sql RETURN kith._unschedule(kith._proof(), result);
COMMENT ON FUNCTION kith.unschedule IS 'Removes the schedule of a stored result.';

CREATE FUNCTION kith._drop_result(proof text, result text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    id constant integer := (kith._own_result(kith._prove(proof), result)).result_id;
BEGIN
    PERFORM kith._seize_result(id, false);
    DELETE FROM kith._results WHERE result_id = id; -- with its runs and tiles, which stops their workers
    DELETE FROM kith._published WHERE result_id = id;
    DELETE FROM kith._labels WHERE result_id = id;
    DELETE FROM kith._changes WHERE result_id = id;
    UPDATE kith._tile_parts SET published = false WHERE result_id = id;
    PERFORM kith._sweep_parts(id);
END
$$;

CREATE FUNCTION kith.drop_result(result text) RETURNS void LANGUAGE sql RETURN kith._drop_result(kith._proof(), result);
COMMENT ON FUNCTION kith.drop_result IS 'Deletes a stored result with its runs and schedule. A label column is left as it is.';

SELECT kith._allow('kith_caller', '_has_sidecar', '_submit', 'submit', '_cancel', 'cancel', '_schedule', 'schedule',
    '_unschedule', 'unschedule', '_drop_result', 'drop_result');
