-- What kith needs to know about users' tables, from the catalogs alone. What every call runs is in PL/pgSQL, which
-- keeps its plans.

-- Unlike a cast to regclass, this needs no privilege on the schema.
CREATE FUNCTION kith._relation(qualified text) RETURNS oid
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  names name[] := parse_ident(qualified);
BEGIN
  RETURN (SELECT oid FROM pg_class WHERE relname = names[2] AND relnamespace = to_regnamespace(quote_ident(names[1])) AND relkind IN ('r', 'p', 'v', 'm', 'f'));
END $$;

CREATE FUNCTION kith._postgis_schema() RETURNS text STABLE
RETURN (SELECT quote_ident(nspname) FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace WHERE extname = 'postgis');

-- The columns that a definition names, the table of each, and the types that it may have (null for any).
CREATE FUNCTION kith._parts(definition jsonb) RETURNS TABLE (part text, relation text, attribute name, types text[]) STABLE ROWS 6
BEGIN ATOMIC
  SELECT part, definition ->> side, (definition ->> part)::name, types::text[]
  FROM (SELECT 'id', 'nodes', NULL
        UNION ALL SELECT 'location', 'nodes', '{geometry,geography}'
        UNION ALL SELECT unnest('{lat,lon,x,y,score}'::text[]), 'nodes', '{float8,float4,numeric,int8,int4,int2}'
        UNION ALL SELECT 'keywords', 'nodes', '{text[],varchar[],text,varchar,bpchar,citext,jsonb,json}'
        UNION ALL SELECT 'time_column', 'nodes', '{timestamptz,timestamp,date,float8,float4,numeric,int8,int4,int2}'
        UNION ALL SELECT unnest('{source,target}'::text[]), 'edges', NULL) AS known (part, side, types)
  WHERE definition ? part;
END;

-- Describes each of a definition's columns as it is now, and fails on one that is missing or unfit.
CREATE FUNCTION kith._columns(definition jsonb) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  described jsonb := '{}';
  wanted record;
  found_as record;
  holder oid;
BEGIN
  FOR wanted IN SELECT * FROM kith._parts(definition) LOOP
    holder := kith._relation(wanted.relation);
    IF holder IS NULL THEN
      RAISE undefined_table USING MESSAGE = format('table %s does not exist; create it, or define the graph again', wanted.relation);
    END IF;
    SELECT a.attname AS name, format_type(a.atttypid, a.atttypmod) AS declared,
           CASE WHEN base.typcategory = 'A' THEN substr(base.typname, 2) || '[]' ELSE base.typname::text END AS type,
           format_type(base.oid, greatest(a.atttypmod, t.typtypmod)) AS full_type,
           c.reltuples::bigint AS rows,
           CASE WHEN c.relkind IN ('r', 'p', 'm') THEN EXISTS (
             SELECT FROM pg_index WHERE indrelid = holder AND indkey[0] = a.attnum AND indisvalid AND indpred IS NULL) END AS indexed
    INTO found_as
    FROM pg_attribute a
    JOIN pg_class c ON c.oid = a.attrelid
    JOIN pg_type t ON t.oid = a.atttypid
    JOIN pg_type base ON base.oid = coalesce(nullif(t.typbasetype, 0), t.oid)
    WHERE a.attrelid = holder AND a.attname = wanted.attribute AND a.attnum > 0;
    IF NOT FOUND THEN
      RAISE undefined_column USING MESSAGE = format('%s has no column %I; give one of %s as the graph''s %s', wanted.relation, wanted.attribute,
        (SELECT string_agg(quote_ident(attname), ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = holder AND attnum > 0 AND NOT attisdropped),
        wanted.part);
    ELSIF found_as.type <> ALL (wanted.types) THEN
      RAISE datatype_mismatch USING MESSAGE = format('column %I of %s is %s; the graph''s %s must be one of %s',
        wanted.attribute, wanted.relation, found_as.declared, wanted.part, array_to_string(wanted.types, ', '));
    ELSIF wanted.part = 'location' AND found_as.full_type !~ '(metry|graphy)(\((Point|Geometry)Z?M?(,\d+)?\))?$' THEN
      RAISE datatype_mismatch USING MESSAGE = format('column %I of %s is %s, not points; define the graph on a view with ST_PointOnSurface(%1$I)',
        wanted.attribute, wanted.relation, found_as.declared);
    END IF;
    described := described || jsonb_build_object(wanted.part, to_jsonb(found_as));
  END LOOP;
  RETURN described;
END $$;

-- Whether a role can select every column that a definition names. With plainly, also that no view or policy
-- could show it other rows than somebody else sees.
CREATE FUNCTION kith._can_select(who regrole, definition jsonb, plainly boolean) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  wanted record;
BEGIN
  FOR wanted IN SELECT kith._relation(relation) AS holder, attribute FROM kith._parts(definition) LOOP
    PERFORM FROM pg_class c, pg_attribute
    WHERE c.oid = wanted.holder AND attrelid = wanted.holder AND attname = wanted.attribute
      AND has_schema_privilege(who, relnamespace, 'USAGE') AND has_column_privilege(who, attrelid, attnum, 'SELECT')
      AND NOT (plainly AND (relrowsecurity OR relkind NOT IN ('r', 'p', 'm')));
    IF NOT FOUND THEN
      RETURN false;
    END IF;
  END LOOP;
  RETURN true;
END $$;

SELECT kith._allow(role, '_relation', '_postgis_schema', '_parts', '_columns', '_can_select')
FROM unnest('{kith_definer,kith_caller}'::name[]) role;
