-- The table functions. Their arguments are the options of package procedures, and a test holds them to that.
-- NULL leaves an option to its default. A distance is anycompatible so that both 500 and '1km' will do.

CREATE FUNCTION kith.detect(
  graph text, k integer DEFAULT NULL, distance anycompatible DEFAULT NULL, cohesion text DEFAULT NULL,
  closeness text DEFAULT NULL, similarity float8 DEFAULT NULL, min_size integer DEFAULT NULL, top integer DEFAULT NULL,
  diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
  family_overlap float8 DEFAULT NULL, mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL,
  locate text DEFAULT NULL, timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL,
  partial boolean DEFAULT NULL, threads integer DEFAULT NULL, tile_size text DEFAULT NULL, memory text DEFAULT NULL,
  warm boolean DEFAULT NULL
) RETURNS SETOF kith.community ROWS 100
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
  SELECT * FROM kith._communities_of(graph, 'detect', jsonb_build_object(
    'k', k, 'distance', distance, 'cohesion', cohesion, 'closeness', closeness, 'similarity', similarity,
    'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy, 'within', kith._geometry_text(within),
    'family_overlap', family_overlap, 'mutual', mutual, 'drop_origin', drop_origin, 'locate', locate,
    'timeout', timeout, 'max_memberships', max_memberships, 'partial', partial, 'threads', threads,
    'tile_size', tile_size, 'memory', memory, 'warm', warm))
$$;
COMMENT ON FUNCTION kith.detect IS 'Find every community: groups that are both tightly connected and close.';

CREATE FUNCTION kith.search(
  graph text, node text, k integer DEFAULT NULL, distance anycompatible DEFAULT NULL, cohesion text DEFAULT NULL,
  closeness text DEFAULT NULL, similarity float8 DEFAULT NULL, min_size integer DEFAULT NULL, top integer DEFAULT NULL,
  diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
  family_overlap float8 DEFAULT NULL, mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL,
  locate text DEFAULT NULL, timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL,
  partial boolean DEFAULT NULL, threads integer DEFAULT NULL, memory text DEFAULT NULL, warm boolean DEFAULT NULL
) RETURNS SETOF kith.community ROWS 100
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
  SELECT * FROM kith._communities_of(graph, 'search', jsonb_build_object(
    'node', node, 'k', k, 'distance', distance, 'cohesion', cohesion, 'closeness', closeness, 'similarity', similarity,
    'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy, 'within', kith._geometry_text(within),
    'family_overlap', family_overlap, 'mutual', mutual, 'drop_origin', drop_origin, 'locate', locate,
    'timeout', timeout, 'max_memberships', max_memberships, 'partial', partial, 'threads', threads, 'memory', memory,
    'warm', warm))
$$;
COMMENT ON FUNCTION kith.search IS 'Find the communities that contain one node.';

CREATE FUNCTION kith.search(
  graph text, node bigint, k integer DEFAULT NULL, distance anycompatible DEFAULT NULL, cohesion text DEFAULT NULL,
  closeness text DEFAULT NULL, similarity float8 DEFAULT NULL, min_size integer DEFAULT NULL, top integer DEFAULT NULL,
  diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
  family_overlap float8 DEFAULT NULL, mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL,
  locate text DEFAULT NULL, timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL,
  partial boolean DEFAULT NULL, threads integer DEFAULT NULL, memory text DEFAULT NULL, warm boolean DEFAULT NULL
) RETURNS SETOF kith.community ROWS 100
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
  SELECT * FROM kith._communities_of(graph, 'search', jsonb_build_object(
    'node', node, 'k', k, 'distance', distance, 'cohesion', cohesion, 'closeness', closeness, 'similarity', similarity,
    'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy, 'within', kith._geometry_text(within),
    'family_overlap', family_overlap, 'mutual', mutual, 'drop_origin', drop_origin, 'locate', locate,
    'timeout', timeout, 'max_memberships', max_memberships, 'partial', partial, 'threads', threads, 'memory', memory,
    'warm', warm))
$$;

CREATE FUNCTION kith.nearest(
  graph text, location geometry DEFAULT NULL, k integer DEFAULT NULL, cohesion text DEFAULT NULL,
  need jsonb DEFAULT NULL, similarity float8 DEFAULT NULL, min_size integer DEFAULT NULL, within geometry DEFAULT NULL,
  max_distance anycompatible DEFAULT NULL, only_matching boolean DEFAULT NULL, min_score float8 DEFAULT NULL,
  lat float8 DEFAULT NULL, lon float8 DEFAULT NULL, x float8 DEFAULT NULL, y float8 DEFAULT NULL,
  mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL, locate text DEFAULT NULL, timeout text DEFAULT NULL,
  threads integer DEFAULT NULL, memory text DEFAULT NULL, warm boolean DEFAULT NULL
) RETURNS SETOF kith.community ROWS 1
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
  SELECT * FROM kith._communities_of(graph, 'nearest', jsonb_build_object(
    'location', kith._geometry_text(location), 'k', k, 'cohesion', cohesion, 'need', need, 'similarity', similarity,
    'min_size', min_size, 'within', kith._geometry_text(within), 'max_distance', max_distance,
    'only_matching', only_matching, 'min_score', min_score, 'lat', lat, 'lon', lon, 'x', x, 'y', y, 'mutual', mutual,
    'drop_origin', drop_origin, 'locate', locate, 'timeout', timeout, 'threads', threads, 'memory', memory,
    'warm', warm))
$$;
COMMENT ON FUNCTION kith.nearest IS 'Find the cohesive group nearest to a point that has the keywords you need.';

CREATE FUNCTION kith.clusters(
  graph text, distance anycompatible DEFAULT NULL, closeness text DEFAULT NULL, min_size integer DEFAULT NULL,
  top integer DEFAULT NULL, diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
  family_overlap float8 DEFAULT NULL, drop_origin boolean DEFAULT NULL, locate text DEFAULT NULL,
  timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL, partial boolean DEFAULT NULL,
  threads integer DEFAULT NULL, tile_size text DEFAULT NULL, memory text DEFAULT NULL, warm boolean DEFAULT NULL
) RETURNS SETOF kith.community ROWS 100
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
  SELECT * FROM kith._communities_of(graph, 'clusters', jsonb_build_object(
    'distance', distance, 'closeness', closeness, 'min_size', min_size, 'top', top, 'diverse', diverse,
    'strategy', strategy, 'within', kith._geometry_text(within), 'family_overlap', family_overlap,
    'drop_origin', drop_origin, 'locate', locate, 'timeout', timeout, 'max_memberships', max_memberships,
    'partial', partial, 'threads', threads, 'tile_size', tile_size, 'memory', memory, 'warm', warm))
$$;
COMMENT ON FUNCTION kith.clusters IS 'Find the largest sets of locations that one circle or square covers, ignoring edges.';

CREATE TYPE kith.estimation AS (
  nodes bigint, edges bigint, tiles bigint, memory_bytes bigint);

CREATE FUNCTION kith.estimate(
  graph text, call text DEFAULT 'detect', k integer DEFAULT NULL, distance anycompatible DEFAULT NULL,
  cohesion text DEFAULT NULL, closeness text DEFAULT NULL, similarity float8 DEFAULT NULL,
  min_size integer DEFAULT NULL, top integer DEFAULT NULL, diverse integer DEFAULT NULL, strategy text DEFAULT NULL,
  within geometry DEFAULT NULL, family_overlap float8 DEFAULT NULL, mutual boolean DEFAULT NULL,
  drop_origin boolean DEFAULT NULL, locate text DEFAULT NULL, timeout text DEFAULT NULL,
  max_memberships bigint DEFAULT NULL, partial boolean DEFAULT NULL, threads integer DEFAULT NULL,
  tile_size text DEFAULT NULL, memory text DEFAULT NULL, warm boolean DEFAULT NULL, node text DEFAULT NULL,
  location geometry DEFAULT NULL, need jsonb DEFAULT NULL, max_distance text DEFAULT NULL,
  only_matching boolean DEFAULT NULL, min_score float8 DEFAULT NULL, lat float8 DEFAULT NULL, lon float8 DEFAULT NULL,
  x float8 DEFAULT NULL, y float8 DEFAULT NULL
) RETURNS SETOF kith.estimation ROWS 1
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
  SELECT r.* FROM kith._figures_of('estimate', graph, call, jsonb_build_object(
    'k', k, 'distance', distance, 'cohesion', cohesion, 'closeness', closeness, 'similarity', similarity,
    'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy, 'within', kith._geometry_text(within),
    'family_overlap', family_overlap, 'mutual', mutual, 'drop_origin', drop_origin, 'locate', locate,
    'timeout', timeout, 'max_memberships', max_memberships, 'partial', partial, 'threads', threads,
    'tile_size', tile_size, 'memory', memory, 'warm', warm, 'node', node, 'location', kith._geometry_text(location),
    'need', need, 'max_distance', max_distance, 'only_matching', only_matching, 'min_score', min_score, 'lat', lat,
    'lon', lon, 'x', x, 'y', y
  )) figures, jsonb_populate_record(NULL::kith.estimation, figures) r
$$;
COMMENT ON FUNCTION kith.estimate IS 'What a call would read and need, without running it.';

CREATE TYPE kith.statistics AS (
  communities bigint, families bigint, nodes_covered bigint, memberships bigint, radius float8, partial boolean,
  nodes bigint, edges bigint, dropped jsonb, tiles bigint, load_ms float8, compute_ms float8, graph_age_ms float8);

CREATE FUNCTION kith.stats(
  graph text, call text DEFAULT 'detect', k integer DEFAULT NULL, distance anycompatible DEFAULT NULL,
  cohesion text DEFAULT NULL, closeness text DEFAULT NULL, similarity float8 DEFAULT NULL,
  min_size integer DEFAULT NULL, top integer DEFAULT NULL, diverse integer DEFAULT NULL, strategy text DEFAULT NULL,
  within geometry DEFAULT NULL, family_overlap float8 DEFAULT NULL, mutual boolean DEFAULT NULL,
  drop_origin boolean DEFAULT NULL, locate text DEFAULT NULL, timeout text DEFAULT NULL,
  max_memberships bigint DEFAULT NULL, partial boolean DEFAULT NULL, threads integer DEFAULT NULL,
  tile_size text DEFAULT NULL, memory text DEFAULT NULL, warm boolean DEFAULT NULL, node text DEFAULT NULL,
  location geometry DEFAULT NULL, need jsonb DEFAULT NULL, max_distance text DEFAULT NULL,
  only_matching boolean DEFAULT NULL, min_score float8 DEFAULT NULL, lat float8 DEFAULT NULL, lon float8 DEFAULT NULL,
  x float8 DEFAULT NULL, y float8 DEFAULT NULL
) RETURNS SETOF kith.statistics ROWS 1
LANGUAGE sql SET search_path = pg_catalog, pg_temp AS $$
  SELECT r.* FROM kith._figures_of('stats', graph, call, jsonb_build_object(
    'k', k, 'distance', distance, 'cohesion', cohesion, 'closeness', closeness, 'similarity', similarity,
    'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy, 'within', kith._geometry_text(within),
    'family_overlap', family_overlap, 'mutual', mutual, 'drop_origin', drop_origin, 'locate', locate,
    'timeout', timeout, 'max_memberships', max_memberships, 'partial', partial, 'threads', threads,
    'tile_size', tile_size, 'memory', memory, 'warm', warm, 'node', node, 'location', kith._geometry_text(location),
    'need', need, 'max_distance', max_distance, 'only_matching', only_matching, 'min_score', min_score, 'lat', lat,
    'lon', lon, 'x', x, 'y', y
  )) figures, jsonb_populate_record(NULL::kith.statistics, figures) r
$$;
COMMENT ON FUNCTION kith.stats IS 'Runs a call and returns only its figures.';

SELECT kith._allow('kith_caller', 'detect', 'search', 'nearest', 'clusters', 'estimate', 'stats');
