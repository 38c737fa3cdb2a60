-- How a table function reaches a sidecar: one dblink connection a call.

CREATE TABLE kith._sidecars (
  id uuid PRIMARY KEY,
  host text NOT NULL,
  port integer NOT NULL,
  tls boolean NOT NULL,
  secret bytea NOT NULL,
  started_at timestamptz NOT NULL DEFAULT now(),
  seen_at timestamptz NOT NULL DEFAULT now()
);

-- At most one row: a file on the database's host, or 'system', that sidecars' certificates are checked against.
CREATE TABLE kith._sidecar_authority (root_certificate text NOT NULL, alone boolean PRIMARY KEY DEFAULT true CHECK (alone));

CREATE FUNCTION kith.verify_sidecars(root_certificate text) RETURNS void
BEGIN ATOMIC
  DELETE FROM kith._sidecar_authority;
  INSERT INTO kith._sidecar_authority SELECT verify_sidecars.root_certificate WHERE verify_sidecars.root_certificate IS NOT NULL;
END;
COMMENT ON FUNCTION kith.verify_sidecars IS 'Makes table functions insist on TLS and check the sidecar''s certificate against a file on the database''s host. NULL undoes it.';

CREATE FUNCTION kith._conninfo_value(value text) RETURNS text IMMUTABLE
RETURN '''' || replace(replace(value, E'\\', E'\\\\'), '''', E'\\''') || '''';

-- Opens a connection that is good for one request only: the user is the request's digest, and the password is
-- that, signed. So the secret never leaves its table, and a connection left open is of no use to the caller.
-- The oldest live sidecar is tried first, so that calls keep finding the graphs that it holds warm.
CREATE FUNCTION kith._connect(dblink text, link text, request bytea) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  digest text := encode(sha256(request), 'hex');
  sidecar record;
  cause text;
  problem text;
BEGIN
  FOR sidecar IN
    SELECT host, port, concat_ws(' ', 'host=' || kith._conninfo_value(host), 'port=' || port, 'dbname=kith user=' || digest,
      'password=' || kith._sign(secret, digest), 'connect_timeout=5 gssencmode=disable keepalives_idle=10 keepalives_interval=5 keepalives_count=3',
      coalesce('sslmode=verify-full sslrootcert=' || (SELECT kith._conninfo_value(root_certificate) FROM kith._sidecar_authority),
               CASE WHEN tls THEN 'sslmode=require' ELSE 'sslmode=disable' END)) AS conninfo
    FROM kith._sidecars ORDER BY seen_at < now() - interval '30 seconds', started_at
  LOOP
    BEGIN
      EXECUTE format('SELECT %s.dblink_connect($1, $2)', dblink) USING link, sidecar.conninfo;
      RETURN;
    EXCEPTION WHEN connection_exception THEN
      GET STACKED DIAGNOSTICS cause = PG_EXCEPTION_DETAIL;
      problem := coalesce(problem, format('the kith sidecar at %s:%s is down or out of the database''s reach (%s); start kith serve, or check its --sql-advertise',
                                          sidecar.host, sidecar.port, regexp_replace(split_part(cause, E'\n', 1), '^connection to server .* failed: ', '')));
    END;
  END LOOP;
  RAISE sqlclient_unable_to_establish_sqlconnection USING MESSAGE = coalesce(problem, 'no kith sidecar is running for this database; start one with kith serve');
END $$;

-- A long request goes in pieces, so that the sidecar needs only a small buffer for each connection.
CREATE FUNCTION kith._send(dblink text, link text, request bytea) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  piece constant integer := 20000;
  start integer := 1;
BEGIN
  WHILE start + piece <= length(request) LOOP
    EXECUTE format('SELECT %s.dblink_exec($1, $2)', dblink) USING link, 'more ' || encode(substr(request, start, piece), 'base64');
    start := start + piece;
  END LOOP;
  EXECUTE format('SELECT %s.dblink_send_query($1, $2)', dblink) USING link, encode(substr(request, start), 'base64');
END $$;

-- Waits for the next result in short sleeps, because dblink's own waiting is deaf to cancellation.
CREATE FUNCTION kith._await_result(dblink text, link text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  began timestamptz := clock_timestamp();
  nap float8;
  done boolean;
BEGIN
  LOOP
    -- Naps add a tenth to a wait at most, and leave the cores to the work when many callers are waiting. Each look
    -- takes in only a few kilobytes, so a longer nap is followed by more of them.
    nap := least(greatest(extract(epoch FROM clock_timestamp() - began) / 10, 0.001), 0.05);
    EXECUTE format('SELECT EXISTS (SELECT FROM generate_series(1, $2) WHERE %s.dblink_is_busy($1) = 0)', dblink)
      INTO done USING link, (nap * 8000)::integer;
    EXIT WHEN done;
    PERFORM pg_sleep(nap);
  END LOOP;
END $$;

-- The sidecar reads on its own connection. It cannot see what this transaction wrote, and it would wait for ever
-- on this transaction's exclusive lock, in a deadlock that PostgreSQL cannot detect.
CREATE FUNCTION kith._check_uncommitted(graph text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  exclusive boolean;
BEGIN
  WITH RECURSIVE used (relation) AS (
    SELECT kith._relation(relation) FROM kith._parts((kith._graph(graph)).definition)
    UNION
    SELECT refobjid FROM used JOIN pg_rewrite r ON ev_class = relation
    JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = r.oid AND refclassid = 'pg_class'::regclass
  )
  SELECT bool_or(mode = 'AccessExclusiveLock') INTO exclusive
  FROM pg_locks JOIN used USING (relation) WHERE pid = pg_backend_pid() AND mode IN ('RowExclusiveLock', 'AccessExclusiveLock');
  IF exclusive THEN
    RAISE object_in_use USING MESSAGE = format('this transaction has created, altered or locked a table of graph %s, so the sidecar cannot read it; commit first', to_json(graph));
  ELSIF NOT exclusive THEN
    RAISE WARNING 'the answer leaves out what this transaction wrote to the tables of graph %, since the sidecar sees only committed rows; commit first', to_json(graph);
  END IF;
END $$;

-- Sends a request, passes on the reply's messages, and returns its figures or its communities. Text travels as
-- base64 of UTF-8, whatever the database's encoding. Hanging up is what cancels the sidecar's work.
CREATE FUNCTION kith._ask(proof text, action text, graph text, call text, options jsonb)
RETURNS TABLE (figures jsonb, community_id text, size integer, members text[], family_id text, edges bigint, density float8,
               diameter float8, x float8, y float8, srid integer, radius float8, partial boolean)
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  caller regrole := kith._prove(proof);
  request bytea := convert_to(jsonb_build_object('role', caller::oid::bigint, 'action', action, 'graph', graph, 'call', call,
                                                 'options', jsonb_strip_nulls(options))::text, 'UTF8');
  dblink text := (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'dblink');
  link text := 'kith_' || gen_random_uuid();
  hang_up text := 'SELECT %1$s.dblink_disconnect($1) WHERE $1 = ANY (%1$s.dblink_get_connections())';
  reply jsonb;
  said text;
BEGIN
  IF action <> 'list' THEN
    PERFORM kith._require_graph(caller, graph);
    PERFORM kith._check_uncommitted(graph) WHERE pg_current_xact_id_if_assigned() IS NOT NULL AND action <> 'cool';
  END IF;
  IF dblink IS NULL THEN
    RAISE feature_not_supported USING MESSAGE = 'kith''s table functions need dblink; have an administrator run CREATE EXTENSION dblink, or store a result with CALL kith.detect_write(...), which does not';
  ELSIF length(request) > 16 * 1024 * 1024 THEN
    RAISE program_limit_exceeded USING MESSAGE = 'the arguments take more than 16 MiB as text; simplify the region with ST_Simplify';
  END IF;
  BEGIN
    PERFORM kith._connect(dblink, link, request);
    PERFORM kith._send(dblink, link, request);
    PERFORM kith._await_result(dblink, link);
    EXECUTE format('SELECT convert_from(decode(reply, ''base64''), ''UTF8'') FROM %s.dblink_get_result($1) AS r (reply text)', dblink)
    INTO STRICT reply USING link;
    IF reply ? 'figures' THEN
      RETURN QUERY SELECT value, NULL, NULL::integer, NULL::text[], NULL, NULL::bigint, NULL::float8,
                          NULL::float8, NULL::float8, NULL::float8, NULL::integer, NULL::float8, NULL::boolean
                   FROM jsonb_array_elements(reply -> 'figures');
    ELSIF NOT reply ? 'error' THEN
      PERFORM kith._await_result(dblink, link);
      RETURN QUERY EXECUTE format(
        'SELECT NULL::jsonb, id, size, convert_from(decode(members, ''base64''), ''UTF8'')::text[], family, edges, density, diameter, x, y, srid, radius, partial
         FROM %s.dblink_get_result($1) AS r (id text, size integer, members text, family text, edges bigint, density float8,
                                             diameter float8, x float8, y float8, srid integer, radius float8, partial boolean)', dblink) USING link;
    END IF;
  EXCEPTION
    WHEN connection_failure OR no_data_found THEN
      EXECUTE format(hang_up, dblink) USING link;
      RAISE connection_failure USING MESSAGE = 'the kith sidecar went down during the call; see its log, and try again when it is back';
    WHEN query_canceled OR OTHERS THEN
      EXECUTE format(hang_up, dblink) USING link;
      RAISE;
  END;
  EXECUTE format(hang_up, dblink) USING link;
  IF reply ? 'error' THEN
    RAISE USING ERRCODE = reply ->> 'state', MESSAGE = reply ->> 'error';
  END IF;
  FOR said IN SELECT jsonb_array_elements_text(reply -> 'warnings') LOOP
    RAISE WARNING '%', said;
  END LOOP;
  FOR said IN SELECT jsonb_array_elements_text(reply -> 'notices') LOOP
    RAISE NOTICE '%', said;
  END LOOP;
END $$;

CREATE TYPE kith.community AS (
  community_id text, size integer, members text[], family_id text, edges bigint, density float8, diameter float8,
  lat float8, lon float8, center geometry, radius float8, partial boolean);
COMMENT ON TYPE kith.community IS 'A row of kith.detect, search, nearest and clusters.';

CREATE FUNCTION kith._communities_of(graph text, call text, options jsonb) RETURNS SETOF kith.community
BEGIN ATOMIC
  SELECT community_id, size, members, family_id, edges, density, diameter,
         CASE WHEN srid <> 0 THEN y END, CASE WHEN srid <> 0 THEN x END, ST_SetSRID(ST_MakePoint(x, y), srid), radius, partial
  FROM kith._ask(kith._proof(), 'stream', graph, call, options);
END;

CREATE FUNCTION kith._figures_of(action text, graph text, call text DEFAULT NULL, options jsonb DEFAULT NULL) RETURNS SETOF jsonb
BEGIN ATOMIC
  SELECT figures FROM kith._ask(kith._proof(), action, graph, call, options);
END;

CREATE TYPE kith.warm_graph AS (graph text, nodes bigint, edges bigint, memory_bytes bigint, read_at timestamptz, age interval);

CREATE FUNCTION kith.warm(graph text) RETURNS SETOF kith.warm_graph ROWS 1
BEGIN ATOMIC
  SELECT w.* FROM kith._figures_of('warm', graph) figures, jsonb_populate_record(NULL::kith.warm_graph, figures) w;
END;
COMMENT ON FUNCTION kith.warm IS 'Reads a graph into the sidecar''s memory, or reads it again, for calls with warm => true.';

CREATE FUNCTION kith.cool(graph text) RETURNS void
BEGIN ATOMIC
  SELECT FROM kith._figures_of('cool', graph);
END;
COMMENT ON FUNCTION kith.cool IS 'Lets go of a graph''s warm copy.';

CREATE FUNCTION kith.warm_graphs() RETURNS SETOF kith.warm_graph ROWS 10
BEGIN ATOMIC
  SELECT w.* FROM kith._figures_of('list', NULL) figures, jsonb_populate_record(NULL::kith.warm_graph, figures) w;
END;
COMMENT ON FUNCTION kith.warm_graphs IS 'The warm copies of the graphs that you may use, and their age.';

SELECT kith._allow('kith_caller', '_ask', '_communities_of', '_figures_of', 'warm', 'cool', 'warm_graphs');
