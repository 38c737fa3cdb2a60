-- Named graphs, and who may use them. A graph is read with its owner's rights.

-- A definition holds names, not object ids, so that it outlives a table that is dropped and made again.
CREATE TABLE kith._graphs (
  name text PRIMARY KEY,
  owner regrole NOT NULL,
  definition jsonb NOT NULL,
  defined_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE kith._graph_grants (
  graph text REFERENCES kith._graphs ON DELETE CASCADE,
  grantee regrole,
  PRIMARY KEY (graph, grantee)
);

CREATE FUNCTION kith._may_use(who regrole, graph text) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  g kith._graphs;
BEGIN
  SELECT * INTO g FROM kith._graphs WHERE name = graph;
  IF NOT FOUND OR pg_has_role(who, g.owner, 'USAGE') OR kith._is_installer(who) THEN
    RETURN FOUND;
  END IF;
  RETURN EXISTS (SELECT FROM kith._graph_grants r WHERE r.graph = g.name AND pg_has_role(who, r.grantee, 'USAGE'))
      OR kith._can_select(who, g.definition, plainly => true);
END $$;

CREATE FUNCTION kith._graph(graph text) RETURNS kith._graphs
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  g kith._graphs;
BEGIN
  SELECT * INTO g FROM kith._graphs WHERE name = graph;
  IF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('there is no graph %s; define it with kith.define_graph or kith load, and commit', coalesce(to_json(left(graph, 80)), 'null'));
  END IF;
  RETURN g;
END $$;

CREATE FUNCTION kith._require_graph(who regrole, graph text) RETURNS void
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF NOT kith._may_use(who, graph) THEN
    RAISE insufficient_privilege USING MESSAGE = format(
      'permission denied for graph %s; have its owner, %s, run SELECT kith.grant_graph(%L, %L), or define a graph of your own',
      to_json(graph), (kith._graph(graph)).owner, graph, who);
  END IF;
END $$;

CREATE FUNCTION kith._require_graph_owner(who regrole, graph text) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  holder regrole;
BEGIN
  PERFORM FROM kith._graphs WHERE name = graph FOR UPDATE;
  holder := (kith._graph(graph)).owner;
  IF NOT (pg_has_role(who, holder, 'USAGE') OR kith._is_installer(who)) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied: graph %s belongs to %s; ask that role, or choose another name', to_json(graph), holder);
  END IF;
END $$;

-- All that a reader needs, in one round trip. With asker, the graph is opened on that role's behalf.
CREATE FUNCTION kith._open_graph(proof text, graph text, asker oid) RETURNS jsonb
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  caller regrole := kith._prove(proof);
  g kith._graphs := kith._graph(graph);
  columns jsonb := kith._columns(g.definition);
BEGIN
  PERFORM kith._require_graph(who, graph) FROM unnest(ARRAY[caller::oid, asker]) who WHERE who IS NOT NULL;
  -- Reading would find this out too, but a warm copy is not read.
  IF NOT kith._can_select(g.owner, g.definition, plainly => false) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied: %s, the owner of graph %s, can no longer select from its tables; grant it that again', g.owner, to_json(graph));
  END IF;
  RETURN jsonb_build_object('owner', pg_get_userbyid(g.owner), 'nodes', g.definition -> 'nodes', 'edges', g.definition -> 'edges',
    'locate', g.definition -> 'locate', 'columns', columns, 'version', md5(g.owner::text || g.definition::text),
    'gate', kith._gate_between(caller, g.owner), 'postgis', kith._postgis_schema(), 'schema', kith._version());
END $$;

CREATE FUNCTION kith._usable_graphs(proof text) RETURNS SETOF kith._graphs STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
  SELECT g.* FROM kith._prove(proof) caller, kith._graphs g WHERE kith._may_use(caller, g.name);
END;

CREATE VIEW kith.graphs AS
SELECT name AS graph, pg_get_userbyid(owner) AS owner, definition ->> 'nodes' AS nodes, definition ->> 'edges' AS edges, definition, defined_at
FROM kith._usable_graphs(kith._proof());
COMMENT ON VIEW kith.graphs IS 'The graphs that you may use.';
COMMENT ON COLUMN kith.graphs.graph IS 'The name that calls give.';
COMMENT ON COLUMN kith.graphs.owner IS 'The role that defined it, whose rights it is read with.';
COMMENT ON COLUMN kith.graphs.nodes IS 'The table or view of its nodes.';
COMMENT ON COLUMN kith.graphs.edges IS 'The table or view of its edges, if it has one.';
COMMENT ON COLUMN kith.graphs.definition IS 'The arguments of kith.define_graph, with the defaults filled in.';
COMMENT ON COLUMN kith.graphs.defined_at IS 'When it was last defined.';

CREATE FUNCTION kith._set_graph_grant(proof text, graph text, grantee regrole, granted boolean) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  PERFORM kith._require_graph_owner(kith._prove(proof), graph);
  IF granted THEN
    INSERT INTO kith._graph_grants VALUES (graph, grantee) ON CONFLICT DO NOTHING;
  ELSE
    DELETE FROM kith._graph_grants r WHERE r.graph = $2 AND r.grantee = $3;
  END IF;
END $$;

CREATE FUNCTION kith.grant_graph(graph text, role regrole) RETURNS void
RETURN kith._set_graph_grant(kith._proof(), graph, role, true);
COMMENT ON FUNCTION kith.grant_graph IS 'Lets a role ask questions of a graph, as its owner sees it.';

CREATE FUNCTION kith.revoke_graph(graph text, role regrole) RETURNS void
RETURN kith._set_graph_grant(kith._proof(), graph, role, false);
COMMENT ON FUNCTION kith.revoke_graph IS 'Undoes kith.grant_graph.';

SELECT kith._allow(role, '_open_graph', '_usable_graphs', 'graphs') FROM unnest('{kith_definer,kith_caller}'::name[]) role;
SELECT kith._allow('kith_definer', '_set_graph_grant', 'grant_graph', 'revoke_graph');
