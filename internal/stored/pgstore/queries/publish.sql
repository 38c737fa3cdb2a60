-- name: last run
SELECT lineages, coalesce(u.summary, '{}')
FROM kith._results r LEFT JOIN kith._runs u ON u.run_id = r.current_run_id WHERE r.result_id = $1::integer;

-- name: parts
SELECT p.part_id, p.bundles, p.summary, p.published, t.part_id IS NOT NULL, coalesce(t.reused, false)
FROM kith._tile_parts p LEFT JOIN kith._tiles t USING (result_id, part_id)
WHERE p.result_id = $1::integer AND (p.published OR t.part_id IS NOT NULL) ORDER BY p.part_id;

-- name: touched bundles
-- The published bundles of the families that lose a bundle of $2, or share a node with one of $3.
SELECT DISTINCT bundle_id FROM kith._published WHERE result_id = $1::integer AND family_id = ANY (ARRAY(
    SELECT family_id FROM kith._published WHERE bundle_id = ANY ($2::bigint[])
    UNION
    SELECT (SELECT family_id FROM kith._labels l WHERE l.node_id = n.node_id AND l.result_id = $1::integer)
    FROM kith._bundle_nodes n WHERE bundle_id = ANY ($3::bigint[])));

-- name: bundle weights
SELECT bundle_id, sum(size) FROM kith._bundle_communities WHERE bundle_id = ANY ($1::bigint[]) GROUP BY bundle_id;

-- name: bundle links
SELECT DISTINCT array_agg(bundle_id) FROM kith._bundle_nodes WHERE bundle_id = ANY ($1::bigint[])
GROUP BY node_id COLLATE "C" HAVING count(*) > 1;

-- name: bundle nodes
SELECT bundle_id, flags, node_id FROM kith._bundle_nodes WHERE bundle_id = ANY ($1::bigint[]) ORDER BY bundle_id;

-- name: staged communities
SELECT bundle_id, flag, community_id, size FROM kith._bundle_communities WHERE bundle_id = ANY ($1::bigint[]);

-- name: largest communities
SELECT bundle_id, flag, community_id, size FROM kith._bundle_communities WHERE bundle_id = ANY ($1::bigint[])
ORDER BY size DESC, community_id COLLATE "C" LIMIT $2::integer;

-- name: withdraw communities
DELETE FROM kith._published p WHERE bundle_id = ANY ($1::bigint[])
RETURNING bundle_id, flag, community_id,
    (SELECT size FROM kith._bundle_communities c WHERE (c.bundle_id, c.flag) = (p.bundle_id, p.flag)), family_id, lineage_id;

-- name: withdraw labels
DELETE FROM kith._labels WHERE result_id = $1::integer
    AND node_id = ANY (ARRAY(SELECT node_id FROM kith._bundle_nodes WHERE bundle_id = ANY ($2::bigint[])));

-- name: make current
WITH parts AS (UPDATE kith._tile_parts SET published = NOT published WHERE part_id = ANY ($2::integer[]))
UPDATE kith._results r SET current_run_id = u.run_id, owner = u.owner, recipe = u.recipe, lineages = $3::bigint
FROM kith._runs u WHERE u.run_id = $1::bigint AND r.result_id = u.result_id;

-- name: analyze
SELECT kith._analyze_results($1::bigint);

-- name: record summary
UPDATE kith._runs SET summary = $2::text::jsonb, error = NULL,
    (tiles, tiles_done, tiles_reused) = ($3::bigint, $3::bigint, $4::bigint)
WHERE run_id = $1::bigint;
