-- Privileges, and how a definer function learns who called it.

COMMENT ON SCHEMA kith IS 'Groups that are both tightly connected and close. Names that begin with _ are internal.';
CREATE SCHEMA kith_data;
COMMENT ON SCHEMA kith_data IS 'The tables that kith load makes.';

-- What each of kith's roles may use: routines to execute, tables and views to read. It is a table because the
-- roles may not exist yet.
CREATE TABLE kith._privileges (role name, object name, PRIMARY KEY (role, object));

CREATE FUNCTION kith._allow(role name, VARIADIC objects name[]) RETURNS void
BEGIN ATOMIC
  INSERT INTO kith._privileges SELECT _allow.role, unnest(objects) ON CONFLICT DO NOTHING;
END;

CREATE FUNCTION kith._settle_privileges() RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  command text;
BEGIN
  FOR command IN
    WITH objects AS (
      SELECT proname AS name, 'EXECUTE' AS privilege, 'ROUTINE ' || oid::regprocedure AS target,
             coalesce(proacl, acldefault('f', proowner)) AS acl, proowner AS owner, xmin
      FROM pg_proc WHERE pronamespace = 'kith'::regnamespace
      UNION ALL
      SELECT relname, 'SELECT', 'TABLE ' || oid::regclass, relacl, relowner, xmin
      FROM pg_class WHERE relnamespace = 'kith'::regnamespace AND relkind IN ('r', 'p', 'v')
    ), granted AS (
      SELECT objects.*, a.grantee FROM objects, aclexplode(acl) a WHERE a.grantee <> owner
    ), roles AS (
      SELECT oid, rolname FROM pg_roles WHERE rolname IN ('kith_definer', 'kith_caller', 'kith_reader')
    )
    -- Default privileges must not open up what this transaction has just made.
    SELECT format('REVOKE ALL ON %s FROM %s', target, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
    FROM granted
    WHERE xmin = pg_current_xact_id()::xid AND grantee NOT IN (SELECT oid FROM roles)
       OR name IN ('_migrations', '_key', '_sidecars')
    UNION
    SELECT format('GRANT %s ON %s TO %I', privilege, target, rolname)
    FROM objects o JOIN kith._privileges p ON p.object = o.name JOIN roles ON rolname = p.role
    WHERE NOT EXISTS (SELECT FROM granted g WHERE g.target = o.target AND g.grantee = roles.oid)
    UNION
    SELECT format('GRANT USAGE ON SCHEMA kith, kith_data TO %I', rolname) FROM roles
    UNION
    SELECT 'GRANT CREATE ON SCHEMA kith_data TO kith_definer' FROM roles WHERE rolname = 'kith_definer'
  LOOP
    EXECUTE command;
  END LOOP;
END $$;

CREATE FUNCTION kith._me() RETURNS regrole STABLE
RETURN to_regrole(quote_ident(current_user));

CREATE FUNCTION kith._is_installer(who regrole) RETURNS boolean STABLE
RETURN (SELECT pg_has_role(who, nspowner, 'USAGE') FROM pg_namespace WHERE nspname = 'kith');

CREATE FUNCTION kith._version() RETURNS bigint STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
RETURN (SELECT max(version_id) FROM kith._migrations);

-- A secret is only ever passed to this straight from its column. Held in a variable, it would become a
-- constant of a plan, and any role can have plans printed.
CREATE FUNCTION kith._sign(secret bytea, message text) RETURNS text STABLE STRICT
RETURN encode(sha256(secret || sha256(secret || convert_to(message, 'UTF8'))), 'hex');

-- Inside a definer function current_user is its owner, and session_user may be the sidecar, reading a view
-- that somebody else wrote. A view, though, reads with its owner's rights while current_user is still the
-- caller. So a view signs the caller's name, for this transaction, and the definer function checks that.
CREATE TABLE kith._key AS SELECT uuid_send(gen_random_uuid()) || uuid_send(gen_random_uuid()) AS secret;

CREATE FUNCTION kith._claim(who oid) RETURNS text STABLE
RETURN who::text || ' ' || pg_backend_pid()::text || ' ' || extract(epoch FROM now())::text;

CREATE VIEW kith._own_proof WITH (security_barrier) AS
SELECT kith._me()::oid::text || ':' || kith._sign(secret, kith._claim(kith._me())) AS proof FROM kith._key;

CREATE FUNCTION kith._proof() RETURNS text STABLE
RETURN (SELECT proof FROM kith._own_proof);

CREATE FUNCTION kith._prove(proof text) RETURNS regrole
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  who oid := substring(proof FROM '^(\d{1,10}):');
BEGIN
  IF NOT EXISTS (SELECT FROM kith._key WHERE kith._sign(secret, kith._claim(who)) = split_part(proof, ':', 2)) THEN
    RAISE insufficient_privilege USING MESSAGE = 'the caller''s identity is not proven; use the routines of kith that do not begin with _';
  END IF;
  RETURN who;
END $$;

SELECT kith._allow(role, '_me', '_is_installer', '_version', '_sign', '_claim', '_own_proof', '_proof')
FROM unnest('{kith_definer,kith_caller,kith_reader}'::name[]) role;
