-- Who sees a result is decided by row security, not by security_barrier views: a join cannot reach through
-- a barrier to an index.

CREATE FUNCTION kith._sees(owner regrole) RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
RETURN pg_has_role(owner, 'USAGE') OR coalesce(pg_has_role(to_regrole('kith_reader'), 'USAGE'), false);

DO $$
DECLARE
    name text;
BEGIN
    FOREACH name IN ARRAY ARRAY['_results', '_runs', '_bundle_communities', '_bundle_nodes', '_published', '_labels', '_changes'] LOOP
        EXECUTE format('ALTER TABLE kith.%I ENABLE ROW LEVEL SECURITY', name);
        EXECUTE format('CREATE POLICY readers ON kith.%I FOR SELECT USING (%s)', name, CASE
            WHEN name IN ('_results', '_runs') THEN 'kith._sees(owner)'
            ELSE 'result_id IN (SELECT r.result_id FROM kith._results r)' END);
        -- This allows no more. But a policy that is plainly true lets a join on key::text, which is not
        -- leakproof, be an index condition.
        IF to_regrole('kith_reader') IS NOT NULL THEN
            EXECUTE format('CREATE POLICY all_results ON kith.%I FOR SELECT TO kith_reader USING (true)', name);
        END IF;
        PERFORM kith._allow('kith_reader', name), kith._allow('kith_caller', name);
    END LOOP;
END
$$;

CREATE VIEW kith.communities WITH (security_invoker) AS
SELECT r.name AS result, p.community_id, p.lineage_id, p.family_id, c.size, c.edges,
    CASE WHEN c.size > 1 THEN 2 * c.edges::float8 / (c.size::float8 * (c.size - 1)) ELSE 0 END AS density,
    c.diameter,
    CASE WHEN ST_SRID(c.center) <> 0 THEN ST_Y(c.center) END AS lat,
    CASE WHEN ST_SRID(c.center) <> 0 THEN ST_X(c.center) END AS lon,
    c.center, c.hull, p.pick, r.current_run_id AS run_id
FROM kith._results r
JOIN kith._published p USING (result_id)
LEFT JOIN kith._bundle_communities c USING (bundle_id, flag); -- LEFT, so that it is skipped when not asked for

CREATE VIEW kith.members WITH (security_invoker) AS
SELECT r.name AS result, p.community_id, n.node_id
FROM kith._results r
JOIN kith._published p USING (result_id)
JOIN kith._bundle_nodes n ON n.bundle_id = p.bundle_id AND n.flags & p.flag <> 0;

CREATE VIEW kith.labels WITH (security_invoker) AS
SELECT r.name AS result, l.node_id, l.community_id, l.family_id, l.communities
FROM kith._results r
JOIN kith._labels l USING (result_id);

CREATE VIEW kith.change_history WITH (security_invoker) AS
SELECT r.name AS result, c.run_id, c.lineage_id, c.change, c.joined, c.departed, c.size,
    c.community_id, c.previous_community_id, c.joined_ids, c.departed_ids
FROM kith._results r
JOIN kith._changes c USING (result_id);

CREATE VIEW kith.changes WITH (security_invoker) AS
SELECT c.* FROM kith.change_history c JOIN kith._results r ON r.current_run_id = c.run_id;

CREATE VIEW kith.runs WITH (security_invoker) AS
SELECT u.run_id, r.name AS result, u.state, u.stage, u.progress,
    u.run_id IS NOT DISTINCT FROM r.current_run_id AS is_current,
    u.recipe ->> 'graph' AS graph, u.recipe ->> 'call' AS call, u.recipe -> 'arguments' AS parameters,
    u.owner::text AS owner, u.started_by, u.queued_at, u.started_at, u.finished_at,
    (u.summary ->> 'load_ms')::float8 AS load_ms,
    (u.summary ->> 'compute_ms')::float8 AS compute_ms,
    (u.summary ->> 'write_ms')::float8 AS write_ms,
    (u.summary ->> 'nodes')::bigint AS nodes,
    (u.summary ->> 'edges')::bigint AS edges,
    (u.summary ->> 'communities')::bigint AS communities,
    (u.summary ->> 'families')::bigint AS families,
    (u.summary ->> 'nodes_covered')::bigint AS nodes_covered,
    (u.summary ->> 'memberships')::bigint AS memberships,
    (u.summary ->> 'partial')::boolean AS partial,
    u.tiles AS tiles_total, u.tiles_done, u.tiles_reused, u.attempt AS attempts, u.summary, u.error
FROM kith._runs u
JOIN kith._results r USING (result_id);

CREATE VIEW kith.results WITH (security_invoker) AS
SELECT r.name AS result, r.recipe ->> 'origin' AS origin, r.recipe ->> 'graph' AS graph, r.recipe ->> 'call' AS call,
    r.recipe -> 'arguments' AS parameters, r.owner::text AS owner, r.current_run_id, u.finished_at AS refreshed_at,
    r.schedule, r.time_zone, r.next_run_at
FROM kith._results r
LEFT JOIN kith._runs u ON u.run_id = r.current_run_id;

SELECT kith._allow(role, '_sees', 'communities', 'members', 'labels', 'changes', 'change_history', 'runs', 'results')
FROM unnest(ARRAY['kith_reader', 'kith_caller']) role;

COMMENT ON VIEW kith.communities IS 'A row for each community in the last complete run of each result.';
COMMENT ON VIEW kith.members IS 'A row for each membership in the last complete run of each result. Communities overlap.';
COMMENT ON VIEW kith.labels IS 'A row for each node that is in any community in the last complete run of each result.';
COMMENT ON VIEW kith.changes IS 'A row for each lineage that the last complete run of each result changed.';
COMMENT ON VIEW kith.change_history IS 'As kith.changes, for every run that is kept.';
COMMENT ON VIEW kith.runs IS 'A row for each run that is queued, running or kept.';
COMMENT ON VIEW kith.results IS 'A row for each stored result.';

-- A comment applies to the views that are named, or else to every view that has the column.
DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('COMMENT ON COLUMN kith.%I.%I IS %L', v.relname, a.attname, c.comment)
        FROM (VALUES
            ('result', NULL, 'The name of the stored result.'),
            ('community_id', '{communities,members}', 'A hash of the members: the same members give the same id in any run.'),
            ('community_id', '{labels}', 'The first community that holds the node: the largest, or the first that diverse picked.'),
            ('community_id', '{changes,change_history}', 'The community after the change; null if it ended.'),
            ('lineage_id', NULL, 'Follows a community from run to run while it keeps a Jaccard overlap of 0.5 or more. Unique within a result.'),
            ('family_id', NULL, 'The family of the community: those joined by shared members, or by family_overlap. Group by this.'),
            ('size', NULL, 'The number of members.'),
            ('edges', '{communities}', 'The number of edges among the members.'),
            ('density', NULL, 'The share of pairs of members that have an edge, from 0 to 1.'),
            ('diameter', NULL, 'Of the smallest circle that covers the members, in metres, or in the data''s units on x,y data.'),
            ('lat', NULL, 'The latitude of center; null on x,y data.'),
            ('lon', NULL, 'The longitude of center; null on x,y data.'),
            ('center', NULL, 'Of the smallest covering circle, in SRID 4326, or 0 on x,y data; null if no member has a location.'),
            ('hull', NULL, 'The convex hull of the members. Across the antimeridian its longitudes continue past 180.'),
            ('pick', NULL, 'With top or diverse, the place of the community in the answer, from 1.'),
            ('run_id', NULL, 'The number of the run.'),
            ('node_id', NULL, 'The node''s key as text. Join with node_id = your_key::text.'),
            ('communities', '{labels}', 'How many communities hold the node.'),
            ('change', NULL, 'born, ended, grew, shrank, or changed (other members, the same size).'),
            ('joined', NULL, 'How many members joined.'),
            ('departed', NULL, 'How many members left.'),
            ('previous_community_id', NULL, 'The community before the change; null if it was born.'),
            ('joined_ids', NULL, 'The nodes that joined; null if it was born or ended.'),
            ('departed_ids', NULL, 'The nodes that left; null if it was born or ended.'),
            ('state', NULL, 'queued, running, succeeded, failed or cancelled.'),
            ('stage', NULL, 'While it runs: wait, plan, pull, compute, write or label.'),
            ('progress', NULL, 'How far it has come, from 0 to 1.'),
            ('is_current', NULL, 'Whether this is the run that the other views show.'),
            ('origin', NULL, 'Where the graph lives: postgres, neo4j or files.'),
            ('graph', NULL, 'The name of the graph.'),
            ('call', NULL, 'detect, search, nearest or clusters.'),
            ('parameters', NULL, 'The options that were given.'),
            ('owner', NULL, 'The role whose rights it is computed with.'),
            ('started_by', NULL, 'call, submit, schedule, or command (the command line or HTTP).'),
            ('queued_at', NULL, 'When it was asked for.'),
            ('started_at', NULL, 'When a worker first took it up.'),
            ('finished_at', NULL, 'When it succeeded, failed or was cancelled.'),
            ('load_ms', NULL, 'Milliseconds spent reading the graph, summed over workers.'),
            ('compute_ms', NULL, 'Milliseconds spent computing, summed over workers.'),
            ('write_ms', NULL, 'Milliseconds spent storing and publishing, summed over workers.'),
            ('nodes', NULL, 'The nodes read from the graph.'),
            ('edges', '{runs}', 'The edges read from the graph.'),
            ('communities', '{runs}', 'The number of communities found.'),
            ('families', NULL, 'The number of families that they form.'),
            ('nodes_covered', NULL, 'The nodes that are in any community.'),
            ('memberships', NULL, 'The sizes of the communities, added up.'),
            ('partial', NULL, 'Whether a limit cut the answer short, which only the partial option allows.'),
            ('tiles_total', NULL, 'The tiles in its plan.'),
            ('tiles_done', NULL, 'The tiles that are finished, reused ones included.'),
            ('tiles_reused', NULL, 'The tiles that had not changed, and so were neither computed nor written.'),
            ('attempts', NULL, 'How many times it was handed to a worker.'),
            ('summary', NULL, 'All its figures, with what was dropped, warnings, and the radius of a nearest group.'),
            ('error', NULL, 'Why it failed or was cancelled, or why it is being tried again.'),
            ('current_run_id', NULL, 'The run that the other views show; null until one succeeds.'),
            ('refreshed_at', NULL, 'When that run finished.'),
            ('schedule', NULL, 'The cron expression that it is refreshed on.'),
            ('time_zone', NULL, 'The time zone of the schedule.'),
            ('next_run_at', NULL, 'When the schedule is next due; null until a sidecar has seen the schedule.')
        ) c (name, views, comment)
        JOIN pg_attribute a ON a.attname = c.name
        JOIN pg_class v ON v.oid = a.attrelid AND v.relnamespace = 'kith'::regnamespace
        WHERE v.relname = ANY (coalesce(c.views, '{communities,members,labels,changes,change_history,runs,results}')::text[])
    LOOP
        EXECUTE statement;
    END LOOP;
END
$$;
