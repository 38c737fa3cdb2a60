-- The procedures that wait for a run. A procedure that commits can be neither SECURITY DEFINER nor pin its
-- search_path, so these run with the caller's rights alone.

-- Where COMMIT is impossible, this is the server's wording for it, in whatever language it speaks.
CREATE FUNCTION kith._commit_refusal() RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    COMMIT;
EXCEPTION WHEN invalid_transaction_termination THEN
    RETURN SQLERRM;
END
$$;

CREATE FUNCTION kith._check_on(proof text, id bigint, OUT state text, OUT error text, OUT error_kind text, OUT summary jsonb, OUT abandoned boolean)
LANGUAGE sql SECURITY DEFINER SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    UPDATE kith._runs SET reported = true WHERE run_id = (kith._own_run(kith._prove(proof), id)).run_id AND finished_at IS NOT NULL;
    -- A sidecar that is being restarted gets one lease in which to come back.
    SELECT state, error, error_kind, summary, NOT kith._has_sidecar() AND NOT kith._is_recent(greatest(
        queued_at, heartbeat_at, (SELECT max(w.heartbeat_at) + (SELECT lease FROM kith.worker_settings) FROM kith._workers w)))
    FROM kith._own_run(kith._prove(proof), id);
END;

CREATE PROCEDURE kith._run(result text, graph text, call text, arguments jsonb,
    INOUT run_id bigint, INOUT communities bigint, INOUT families bigint, INOUT nodes_covered bigint, INOUT memberships bigint, INOUT summary jsonb)
LANGUAGE plpgsql AS $$
DECLARE
    option_name constant text := '`([a-z_]+)`';
    pause float8 := 0.02;
    interruption text;
    warning text;
    run record;
BEGIN
    BEGIN
        COMMIT; -- always fails in here, but for another reason when a real one would work
    EXCEPTION WHEN invalid_transaction_termination THEN
        IF SQLERRM = kith._commit_refusal() THEN
            RAISE invalid_transaction_termination USING MESSAGE =
                'this CALL commits, so it cannot be inside a transaction; turn autocommit on, or use kith.submit';
        END IF;
    END;
    IF arguments ->> 'write_property' IS NOT NULL OR arguments ->> 'family_property' IS NOT NULL THEN
        PERFORM kith._ensure_gate();
    END IF;
    run_id := kith._submit(kith._proof(), result, graph, call, arguments, true);
    IF NOT kith._has_sidecar() THEN
        RAISE object_not_in_prerequisite_state USING MESSAGE = 'no kith sidecar is running on this database; start kith serve';
    END IF;
    LOOP
        COMMIT; -- shows the run to the sidecar, and holds no snapshot while it waits
        BEGIN
            PERFORM pg_sleep(pause);
            run := kith._check_on(kith._proof(), run_id);
        EXCEPTION WHEN query_canceled THEN
            interruption := SQLERRM;
        END;
        IF interruption IS NOT NULL THEN
            COMMIT;
            PERFORM kith.cancel(run_id);
            COMMIT;
            RAISE query_canceled USING MESSAGE = interruption;
        END IF;
        EXIT WHEN run.state NOT IN ('queued', 'running');
        IF run.abandoned THEN
            RAISE object_not_in_prerequisite_state USING MESSAGE =
                format('no kith sidecar is running any more; run %s goes on when kith serve is started', run_id);
        END IF;
        pause := least(pause * 1.1, 0.25);
    END LOOP;

    IF run.state <> 'succeeded' THEN
        RAISE USING MESSAGE = format('run %s did not finish: %s', run_id, regexp_replace(run.error, option_name, '\1', 'g')),
            ERRCODE = CASE coalesce(run.error_kind, run.state)
                WHEN 'invalid' THEN '22023' WHEN 'not_found' THEN '42704' WHEN 'denied' THEN '42501' WHEN 'limit' THEN '54000'
                WHEN 'busy' THEN '53000' WHEN 'unavailable' THEN '55000' WHEN 'cancelled' THEN '57014' ELSE 'P0001' END;
    END IF;
    summary := run.summary;
    SELECT summary ->> 'communities', summary ->> 'families', summary ->> 'nodes_covered', summary ->> 'memberships'
    INTO communities, families, nodes_covered, memberships;
    FOR warning IN SELECT jsonb_array_elements_text(summary -> 'warnings') LOOP
        RAISE WARNING '%', regexp_replace(warning, option_name, '\1', 'g');
    END LOOP;
    IF summary ? 'hint' THEN
        RAISE NOTICE '%', regexp_replace(summary ->> 'hint', option_name, '\1', 'g');
    END IF;
END
$$;

CREATE PROCEDURE kith.refresh(result text,
    INOUT run_id bigint DEFAULT NULL, INOUT communities bigint DEFAULT NULL, INOUT families bigint DEFAULT NULL,
    INOUT nodes_covered bigint DEFAULT NULL, INOUT memberships bigint DEFAULT NULL, INOUT summary jsonb DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    CALL kith._run(result, NULL, NULL, NULL, run_id, communities, families, nodes_covered, memberships, summary);
END
$$;
COMMENT ON PROCEDURE kith.refresh IS 'Computes a stored result again from current data, and waits for it.';

SELECT kith._allow('kith_caller', '_commit_refusal', '_check_on', '_run', 'refresh');
