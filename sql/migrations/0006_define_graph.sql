-- Defining and dropping graphs.

CREATE FUNCTION kith._store_graph(proof text, graph text, definition jsonb) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  caller regrole := kith._prove(proof);
  ways integer := num_nonnulls(definition -> 'location', definition -> 'lat', definition -> 'x');
  problem text := CASE
    WHEN coalesce(length(graph), 0) NOT BETWEEN 1 AND 200 THEN 'a graph''s name must have 1 to 200 characters'
    WHEN NOT definition ?& '{nodes,id}' THEN 'a graph needs nodes, a table or view, and id, its key column'
    WHEN (definition ? 'edges') <> (definition ?& '{source,target}') THEN 'edges needs source and target, its two columns of node ids'
    WHEN (definition ? 'lat') <> (definition ? 'lon') THEN 'lat and lon go together; give both'
    WHEN (definition ? 'x') <> (definition ? 'y') THEN 'x and y go together; give both'
    WHEN ways > 1 THEN 'give the location one way: location, lat and lon, or x and y'
    WHEN definition ->> 'locate' NOT IN ('latest', 'frequent') THEN 'locate must be latest or frequent'
    WHEN definition ->> 'locate' = 'latest' AND NOT definition ? 'time_column' THEN 'locate latest needs time_column, the column that says when'
  END;
BEGIN
  IF problem IS NOT NULL THEN
    RAISE invalid_parameter_value USING MESSAGE = problem;
  END IF;
  -- These names go into queries as they are, so they must be nothing but names.
  IF EXISTS (SELECT FROM kith._parts(definition), parse_ident(relation) p WHERE relation IS DISTINCT FROM format('%I.%I', p[1], coalesce(p[2], ''))) THEN
    RAISE invalid_parameter_value USING MESSAGE = 'a table must be named with its schema; use kith.define_graph';
  END IF;
  PERFORM kith._columns(definition);
  IF NOT kith._can_select(caller, definition, plainly => false) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied: %s cannot select those columns of %s; a graph''s owner needs SELECT on them',
                                                        caller, concat_ws(' and ', definition ->> 'nodes', definition ->> 'edges'));
  END IF;
  INSERT INTO kith._graphs VALUES (graph, caller, definition) ON CONFLICT DO NOTHING;
  IF NOT FOUND THEN
    PERFORM kith._require_graph_owner(caller, graph);
    -- One owner's grants must not open another's tables.
    DELETE FROM kith._graph_grants r USING kith._graphs g WHERE r.graph = g.name AND g.name = $2 AND g.owner <> caller;
    UPDATE kith._graphs SET owner = caller, definition = $3, defined_at = now() WHERE name = graph;
  END IF;
END $$;

CREATE FUNCTION kith._lasting_name(relation regclass) RETURNS text
LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF (SELECT relpersistence = 't' FROM pg_class WHERE oid = relation) THEN
    RAISE invalid_parameter_value USING MESSAGE = format('%s is temporary, and kith reads on a connection of its own; use an ordinary or unlogged table', relation);
  END IF;
  RETURN (SELECT format('%I.%I', nspname, relname) FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid = relation);
END $$;

-- The columns of a table that go without saying, for the parts that a definition leaves out.
CREATE FUNCTION kith._usual_columns(nodes regclass, given jsonb) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  usual jsonb := '{}';
  names text[];
  spatial text[];
  part text;
BEGIN
  SELECT array_agg(attname), array_agg(attname ORDER BY attnum) FILTER (WHERE typname IN ('geometry', 'geography')) INTO names, spatial
  FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = nodes AND attnum > 0;
  IF NOT given ?| '{location,lat,lon,x,y}' THEN
    IF cardinality(spatial) > 1 THEN
      RAISE invalid_parameter_value USING MESSAGE = format('%s has several spatial columns; give one of %s as location', nodes, array_to_string(spatial, ', '));
    END IF;
    usual := CASE
      WHEN spatial IS NOT NULL THEN jsonb_build_object('location', spatial[1])
      WHEN names @> '{lat,lon}' THEN '{"lat": "lat", "lon": "lon"}'
      WHEN names @> '{lat,lng}' THEN '{"lat": "lat", "lon": "lng"}'
      WHEN names @> '{latitude,longitude}' THEN '{"lat": "latitude", "lon": "longitude"}'
      WHEN names @> '{x,y}' THEN '{"x": "x", "y": "y"}'
      ELSE '{}' END;
  END IF;
  FOREACH part IN ARRAY '{keywords,score}'::text[] LOOP
    IF EXISTS (SELECT FROM kith._parts(jsonb_build_object(part, part)) p, pg_attribute JOIN pg_type t ON t.oid = atttypid
               WHERE attrelid = nodes AND attname = p.attribute AND regexp_replace(typname, '^_(.*)', '\1[]') = ANY (p.types)) THEN
      usual := usual || jsonb_build_object(part, part);
    END IF;
  END LOOP;
  RETURN usual;
END $$;

CREATE FUNCTION kith.define_graph(
  graph text, nodes regclass, id text DEFAULT 'id', location text DEFAULT NULL,
  edges regclass DEFAULT NULL, source text DEFAULT 'source', target text DEFAULT 'target', keywords text DEFAULT NULL,
  lat text DEFAULT NULL, lon text DEFAULT NULL, x text DEFAULT NULL, y text DEFAULT NULL,
  score text DEFAULT NULL, time_column text DEFAULT NULL, locate text DEFAULT NULL
) RETURNS text
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  definition jsonb := jsonb_strip_nulls(jsonb_build_object(
    'nodes', kith._lasting_name(nodes), 'id', id, 'location', location, 'lat', lat, 'lon', lon, 'x', x, 'y', y,
    'keywords', keywords, 'score', score, 'time_column', time_column, 'locate', locate, 'edges', kith._lasting_name(edges),
    'source', CASE WHEN edges IS NOT NULL THEN source END, 'target', CASE WHEN edges IS NOT NULL THEN target END));
  place jsonb;
  srids text;
BEGIN
  definition := kith._usual_columns(nodes, definition) || definition;
  PERFORM kith._ensure_gate();
  PERFORM kith._store_graph(kith._proof(), graph, definition);
  -- An index cannot tell SRIDs apart, so a region would silently miss rows.
  place := kith._columns(definition) -> 'location';
  IF place ->> 'type' = 'geometry' AND place ->> 'full_type' !~ ',' THEN
    EXECUTE format('SELECT string_agg(srid::text, '', '' ORDER BY srid) FROM (SELECT DISTINCT %s.ST_SRID(%I) AS srid FROM %s) s',
                   kith._postgis_schema(), place ->> 'name', definition ->> 'nodes') INTO srids;
    IF srids LIKE '%,%' THEN
      RAISE invalid_parameter_value USING MESSAGE = format('column %I of %s mixes SRIDs %s; give its rows one, with ST_SetSRID or ST_Transform',
                                                           place ->> 'name', definition ->> 'nodes', srids);
    END IF;
  END IF;
  RETURN graph;
END $$;
COMMENT ON FUNCTION kith.define_graph IS 'Names your tables or views as a graph, replacing one of yours that has the name. Nothing is copied.';

CREATE FUNCTION kith._forget_graph(proof text, graph text) RETURNS jsonb
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  forgotten jsonb;
BEGIN
  PERFORM kith._require_graph_owner(kith._prove(proof), graph);
  DELETE FROM kith._graphs WHERE name = graph RETURNING definition INTO forgotten;
  RETURN forgotten;
END $$;

CREATE FUNCTION kith.drop_graph(graph text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  definition jsonb := kith._forget_graph(kith._proof(), graph);
BEGIN
  IF definition ->> 'nodes' = format('kith_data.%I', graph || '_nodes') THEN
    EXECUTE format('DROP TABLE IF EXISTS kith_data.%I, kith_data.%I', graph || '_nodes', graph || '_edges');
  END IF;
END $$;
COMMENT ON FUNCTION kith.drop_graph IS 'Forgets a graph. Your own tables stay; those that kith load made for it go.';

SELECT kith._allow('kith_definer', '_store_graph', '_lasting_name', '_usual_columns', 'define_graph', '_forget_graph', 'drop_graph');
