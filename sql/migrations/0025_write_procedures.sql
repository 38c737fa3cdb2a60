-- A procedure for each question. The arguments are those of procedures.Calls, whose defaults apply to nulls.

CREATE PROCEDURE kith.detect_write(graph text, result text,
    k integer DEFAULT NULL, distance anycompatible DEFAULT NULL, cohesion text DEFAULT NULL, closeness text DEFAULT NULL,
    similarity double precision DEFAULT NULL, min_size integer DEFAULT NULL, top integer DEFAULT NULL,
    diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
    family_overlap double precision DEFAULT NULL, mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL,
    locate text DEFAULT NULL, timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL, partial boolean DEFAULT NULL,
    threads integer DEFAULT NULL, tile_size text DEFAULT NULL, memory text DEFAULT NULL, write_property text DEFAULT NULL,
    family_property text DEFAULT NULL, keep_runs integer DEFAULT NULL,
    INOUT run_id bigint DEFAULT NULL, INOUT communities bigint DEFAULT NULL, INOUT families bigint DEFAULT NULL,
    INOUT nodes_covered bigint DEFAULT NULL, INOUT memberships bigint DEFAULT NULL, INOUT summary jsonb DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    CALL kith._run(result, graph, 'detect', jsonb_build_object(
        'k', k, 'distance', distance::text, 'cohesion', cohesion, 'closeness', closeness, 'similarity', similarity,
        'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy, 'within', kith._geometry_text(within),
        'family_overlap', family_overlap, 'mutual', mutual, 'drop_origin', drop_origin, 'locate', locate, 'timeout', timeout,
        'max_memberships', max_memberships, 'partial', partial, 'threads', threads, 'tile_size', tile_size, 'memory', memory,
        'write_property', write_property, 'family_property', family_property, 'keep_runs', keep_runs
    ), run_id, communities, families, nodes_covered, memberships, summary);
END
$$;
COMMENT ON PROCEDURE kith.detect_write IS 'Stores the answer of kith.detect as a result, and waits for it.';

CREATE PROCEDURE kith.search_write(graph text, result text,
    node text, k integer DEFAULT NULL, distance anycompatible DEFAULT NULL, cohesion text DEFAULT NULL,
    closeness text DEFAULT NULL, similarity double precision DEFAULT NULL, min_size integer DEFAULT NULL,
    top integer DEFAULT NULL, diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
    family_overlap double precision DEFAULT NULL, mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL,
    locate text DEFAULT NULL, timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL, partial boolean DEFAULT NULL,
    threads integer DEFAULT NULL, memory text DEFAULT NULL, write_property text DEFAULT NULL,
    family_property text DEFAULT NULL, keep_runs integer DEFAULT NULL,
    INOUT run_id bigint DEFAULT NULL, INOUT communities bigint DEFAULT NULL, INOUT families bigint DEFAULT NULL,
    INOUT nodes_covered bigint DEFAULT NULL, INOUT memberships bigint DEFAULT NULL, INOUT summary jsonb DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    CALL kith._run(result, graph, 'search', jsonb_build_object(
        'node', node, 'k', k, 'distance', distance::text, 'cohesion', cohesion, 'closeness', closeness,
        'similarity', similarity, 'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy,
        'within', kith._geometry_text(within), 'family_overlap', family_overlap, 'mutual', mutual,
        'drop_origin', drop_origin, 'locate', locate, 'timeout', timeout, 'max_memberships', max_memberships,
        'partial', partial, 'threads', threads, 'memory', memory, 'write_property', write_property,
        'family_property', family_property, 'keep_runs', keep_runs
    ), run_id, communities, families, nodes_covered, memberships, summary);
END
$$;
COMMENT ON PROCEDURE kith.search_write IS 'Stores the answer of kith.search as a result, and waits for it.';

CREATE PROCEDURE kith.search_write(graph text, result text,
    node bigint, k integer DEFAULT NULL, distance anycompatible DEFAULT NULL, cohesion text DEFAULT NULL,
    closeness text DEFAULT NULL, similarity double precision DEFAULT NULL, min_size integer DEFAULT NULL,
    top integer DEFAULT NULL, diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
    family_overlap double precision DEFAULT NULL, mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL,
    locate text DEFAULT NULL, timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL, partial boolean DEFAULT NULL,
    threads integer DEFAULT NULL, memory text DEFAULT NULL, write_property text DEFAULT NULL,
    family_property text DEFAULT NULL, keep_runs integer DEFAULT NULL,
    INOUT run_id bigint DEFAULT NULL, INOUT communities bigint DEFAULT NULL, INOUT families bigint DEFAULT NULL,
    INOUT nodes_covered bigint DEFAULT NULL, INOUT memberships bigint DEFAULT NULL, INOUT summary jsonb DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    CALL kith._run(result, graph, 'search', jsonb_build_object(
        'node', node::text, 'k', k, 'distance', distance::text, 'cohesion', cohesion, 'closeness', closeness,
        'similarity', similarity, 'min_size', min_size, 'top', top, 'diverse', diverse, 'strategy', strategy,
        'within', kith._geometry_text(within), 'family_overlap', family_overlap, 'mutual', mutual,
        'drop_origin', drop_origin, 'locate', locate, 'timeout', timeout, 'max_memberships', max_memberships,
        'partial', partial, 'threads', threads, 'memory', memory, 'write_property', write_property,
        'family_property', family_property, 'keep_runs', keep_runs
    ), run_id, communities, families, nodes_covered, memberships, summary);
END
$$;

CREATE PROCEDURE kith.nearest_write(graph text, result text,
    location geometry DEFAULT NULL, k integer DEFAULT NULL, cohesion text DEFAULT NULL, need jsonb DEFAULT NULL,
    similarity double precision DEFAULT NULL, min_size integer DEFAULT NULL, within geometry DEFAULT NULL,
    max_distance anycompatible DEFAULT NULL, only_matching boolean DEFAULT NULL, min_score double precision DEFAULT NULL,
    lat double precision DEFAULT NULL, lon double precision DEFAULT NULL, x double precision DEFAULT NULL,
    y double precision DEFAULT NULL, mutual boolean DEFAULT NULL, drop_origin boolean DEFAULT NULL, locate text DEFAULT NULL,
    timeout text DEFAULT NULL, threads integer DEFAULT NULL, memory text DEFAULT NULL, write_property text DEFAULT NULL,
    family_property text DEFAULT NULL, keep_runs integer DEFAULT NULL,
    INOUT run_id bigint DEFAULT NULL, INOUT communities bigint DEFAULT NULL, INOUT families bigint DEFAULT NULL,
    INOUT nodes_covered bigint DEFAULT NULL, INOUT memberships bigint DEFAULT NULL, INOUT summary jsonb DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    CALL kith._run(result, graph, 'nearest', jsonb_build_object(
        'location', kith._geometry_text(location), 'k', k, 'cohesion', cohesion, 'need', need, 'similarity', similarity,
        'min_size', min_size, 'within', kith._geometry_text(within), 'max_distance', max_distance::text,
        'only_matching', only_matching, 'min_score', min_score, 'lat', lat, 'lon', lon, 'x', x, 'y', y, 'mutual', mutual,
        'drop_origin', drop_origin, 'locate', locate, 'timeout', timeout, 'threads', threads, 'memory', memory,
        'write_property', write_property, 'family_property', family_property, 'keep_runs', keep_runs
    ), run_id, communities, families, nodes_covered, memberships, summary);
END
$$;
COMMENT ON PROCEDURE kith.nearest_write IS 'Stores the answer of kith.nearest as a result, and waits for it.';

CREATE PROCEDURE kith.clusters_write(graph text, result text,
    distance anycompatible DEFAULT NULL, closeness text DEFAULT NULL, min_size integer DEFAULT NULL,
    top integer DEFAULT NULL, diverse integer DEFAULT NULL, strategy text DEFAULT NULL, within geometry DEFAULT NULL,
    family_overlap double precision DEFAULT NULL, drop_origin boolean DEFAULT NULL, locate text DEFAULT NULL,
    timeout text DEFAULT NULL, max_memberships bigint DEFAULT NULL, partial boolean DEFAULT NULL,
    threads integer DEFAULT NULL, tile_size text DEFAULT NULL, memory text DEFAULT NULL, write_property text DEFAULT NULL,
    family_property text DEFAULT NULL, keep_runs integer DEFAULT NULL,
    INOUT run_id bigint DEFAULT NULL, INOUT communities bigint DEFAULT NULL, INOUT families bigint DEFAULT NULL,
    INOUT nodes_covered bigint DEFAULT NULL, INOUT memberships bigint DEFAULT NULL, INOUT summary jsonb DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    CALL kith._run(result, graph, 'clusters', jsonb_build_object(
        'distance', distance::text, 'closeness', closeness, 'min_size', min_size, 'top', top, 'diverse', diverse,
        'strategy', strategy, 'within', kith._geometry_text(within), 'family_overlap', family_overlap,
        'drop_origin', drop_origin, 'locate', locate, 'timeout', timeout, 'max_memberships', max_memberships,
        'partial', partial, 'threads', threads, 'tile_size', tile_size, 'memory', memory, 'write_property', write_property,
        'family_property', family_property, 'keep_runs', keep_runs
    ), run_id, communities, families, nodes_covered, memberships, summary);
END
$$;
COMMENT ON PROCEDURE kith.clusters_write IS 'Stores the answer of kith.clusters as a result, and waits for it.';

SELECT kith._allow('kith_caller', 'detect_write', 'search_write', 'nearest_write', 'clusters_write');
