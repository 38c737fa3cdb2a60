-- A gate lets the sidecar run a statement with one role's rights and no others.
--
-- Views, policies, triggers and even index expressions run their author's code as the current user, and such code
-- can undo SET ROLE. Inside a SECURITY DEFINER function it cannot. So each role makes one, in a new schema
-- that it is then shut out of, so that it cannot alter the function either.

CREATE TABLE kith._gates (
  owner regrole PRIMARY KEY,
  schema name NOT NULL,
  open_in xid8 -- the only transaction that may seal it; null once it is sealed
);

-- Code can also put work off until the commit, outside the gate. So whoever calls one either rolls back, or calls it
-- inside a security-restricted operation.
CREATE FUNCTION kith._gate_body() RETURNS text IMMUTABLE
RETURN 'BEGIN RETURN QUERY EXECUTE $1; END';

-- The function in a schema, if it is all that the schema holds and is a true gate of this role.
CREATE FUNCTION kith._gate_in(place name, who regrole) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  home oid := to_regnamespace(quote_ident(place));
BEGIN
  RETURN (
    SELECT format('%I.%I', place, proname) FROM pg_proc
    WHERE proname = 'run' AND pronamespace = home AND proowner = who AND prosecdef AND provolatile = 'v' AND prosrc = kith._gate_body()
      AND prolang = (SELECT oid FROM pg_language WHERE lanname = 'plpgsql')
      AND oidvectortypes(proargtypes) = 'text' AND proconfig = '{"search_path=pg_catalog, pg_temp"}'
      AND (SELECT count(*) FROM pg_depend WHERE refclassid = 'pg_namespace'::regclass AND refobjid = home) = 1);
END $$;

CREATE FUNCTION kith._gate_of(who regrole) RETURNS text STABLE
RETURN (SELECT kith._gate_in(schema, owner) FROM kith._gates WHERE owner = who AND open_in IS NULL);

-- The gate through which one role acts for another, or null when it acts with its own rights.
CREATE FUNCTION kith._gate_between(actor regrole, who regrole) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  gate text;
BEGIN
  IF actor = who OR NOT kith._is_installer(actor) OR kith._is_installer(who) THEN
    RETURN NULL;
  END IF;
  gate := kith._gate_of(who);
  IF gate IS NULL THEN
    RAISE insufficient_privilege USING MESSAGE = format('kith can no longer act for role %s; have that role define its graph, or write its result, again', who);
  END IF;
  RETURN gate;
END $$;

CREATE FUNCTION kith._gate_for(proof text, who name) RETURNS text STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
RETURN kith._gate_between(kith._prove(proof), quote_ident(who)::regrole);

-- Returns the schema for the caller's new gate, or null when none is needed.
CREATE FUNCTION kith._open_gate(proof text) RETURNS name
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  caller regrole := kith._prove(proof);
  place name := 'kith_gate_' || right(gen_random_uuid()::text, 12);
  abandoned name;
BEGIN
  IF kith._is_installer(caller) OR kith._gate_of(caller) IS NOT NULL THEN
    RETURN NULL;
  END IF;
  PERFORM pg_advisory_xact_lock(1802073192, hashtext(caller::text));
  IF kith._gate_of(caller) IS NOT NULL THEN
    RETURN NULL;
  END IF;
  DELETE FROM kith._gates WHERE owner = caller RETURNING schema INTO abandoned;
  IF FOUND THEN
    EXECUTE format('DROP SCHEMA IF EXISTS %I CASCADE', abandoned);
  END IF;
  INSERT INTO kith._gates VALUES (caller, place, pg_current_xact_id());
  EXECUTE format('CREATE SCHEMA %I; COMMENT ON SCHEMA %1$I IS %L; GRANT CREATE ON SCHEMA %1$I TO %3$s',
                 place, format('How kith acts with the rights of %s.', caller), caller);
  RETURN place;
END $$;

CREATE FUNCTION kith._seal_gate(proof text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  caller regrole := kith._prove(proof);
  place name;
  holder text;
BEGIN
  UPDATE kith._gates SET open_in = NULL WHERE owner = caller AND open_in = pg_current_xact_id() RETURNING schema INTO place;
  IF kith._gate_in(place, caller) IS NULL THEN
    RAISE insufficient_privilege USING MESSAGE = 'that is not a gate which kith made in this transaction';
  END IF;
  FOR holder IN
    SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_namespace, aclexplode(nspacl) WHERE nspname = place AND grantee <> nspowner
  LOOP
    EXECUTE format('REVOKE ALL ON SCHEMA %I FROM %s', place, holder);
  END LOOP;
END $$;

CREATE FUNCTION kith._ensure_gate() RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  place name := kith._open_gate(kith._proof());
BEGIN
  IF place IS NOT NULL THEN
    EXECUTE format('CREATE FUNCTION %I.run(text) RETURNS SETOF record
                    LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS %L', place, kith._gate_body());
    PERFORM kith._seal_gate(kith._proof());
  END IF;
END $$;

SELECT kith._allow(role, '_gate_body', '_gate_for', '_open_gate', '_seal_gate', '_ensure_gate')
FROM unnest('{kith_definer,kith_caller}'::name[]) role;
