-- Stored results. A run stages an immutable part for each tile, and then, in one transaction, changes the
-- published communities and the labels wherever its parts differ from the last run's.
-- The large tables have no foreign keys, which would cost more than the COPY that fills them.

CREATE TABLE kith._results (
    result_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    owner regrole NOT NULL,
    recipe jsonb NOT NULL, -- origin, graph, call and arguments
    current_run_id bigint,
    lineages bigint NOT NULL DEFAULT 0, -- the last lineage_id given out
    schedule text,
    time_zone text,
    scheduled_at timestamptz,
    next_run_at timestamptz -- filled in by a sidecar: the first due time after scheduled_at
);

CREATE TABLE kith._runs (
    run_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    result_id integer NOT NULL REFERENCES kith._results ON DELETE CASCADE,
    owner regrole NOT NULL,
    recipe jsonb NOT NULL,
    refreshes boolean NOT NULL, -- takes the result's owner and recipe again when its turn comes
    started_by text NOT NULL CHECK (started_by IN ('call', 'submit', 'schedule', 'command')),
    state text NOT NULL DEFAULT 'queued' CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    stage text,
    progress double precision NOT NULL DEFAULT 0,
    tiles bigint NOT NULL DEFAULT 0,
    tiles_done bigint NOT NULL DEFAULT 0,
    tiles_reused bigint NOT NULL DEFAULT 0,
    summary jsonb NOT NULL DEFAULT '{}',
    error text,
    error_kind text,
    queued_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_at timestamptz,
    finished_at timestamptz,
    reported boolean NOT NULL DEFAULT false, -- whether the CALL that started it has read how it ended
    snapshot jsonb, -- what all its tiles read
    -- Only the worker that was given this attempt may write. One that was frozen finds a later number.
    attempt integer NOT NULL DEFAULT 0,
    losses integer NOT NULL DEFAULT 0, -- attempts whose worker fell silent
    job_id bigint,
    heartbeat_at timestamptz
);
CREATE INDEX ON kith._runs (result_id, run_id);
CREATE INDEX ON kith._runs (run_id) WHERE state IN ('queued', 'running');
CREATE UNIQUE INDEX _runs_one_at_a_time ON kith._runs (result_id) WHERE state = 'running';

-- The plan of a result's latest attempt.
CREATE TABLE kith._tiles (
    tile_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    result_id integer NOT NULL REFERENCES kith._results ON DELETE CASCADE,
    run_id bigint NOT NULL,
    run_attempt integer NOT NULL,
    tile json NOT NULL,
    digest bigint,
    part_id integer, -- null until it is done
    reused boolean NOT NULL DEFAULT false,
    attempt integer NOT NULL DEFAULT 0,
    losses integer NOT NULL DEFAULT 0,
    job_id bigint,
    heartbeat_at timestamptz,
    worker text
);
CREATE INDEX ON kith._tiles (result_id);

-- What one tile of one question found.
CREATE TABLE kith._tile_parts (
    part_id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    result_id integer NOT NULL,
    question bigint NOT NULL, -- a hash of all in the recipe that bears on the answer
    tile_key text NOT NULL,
    fingerprint bigint, -- a hash of the rows that were pulled; null if it can never be reused
    digest bigint, -- a coarser hash that the database works out with no pull
    bundles integer NOT NULL, -- their ids count up from part_id * 2^32
    summary jsonb NOT NULL,
    published boolean NOT NULL DEFAULT false
);
CREATE INDEX ON kith._tile_parts (result_id, tile_key);

-- A dense city has thousands of communities that are nearly the same. Up to 64 of them form a bundle, in
-- which each has one bit, and a node has one row for the whole bundle.
CREATE TABLE kith._bundle_communities (
    bundle_id bigint NOT NULL,
    flag bigint NOT NULL,
    result_id integer NOT NULL,
    size integer NOT NULL,
    edges bigint NOT NULL,
    diameter double precision,
    community_id text NOT NULL,
    center geometry,
    hull geometry,
    PRIMARY KEY (bundle_id, flag)
);

CREATE TABLE kith._bundle_nodes (
    bundle_id bigint NOT NULL,
    flags bigint NOT NULL,
    result_id integer NOT NULL,
    node_id text NOT NULL
);
CREATE INDEX ON kith._bundle_nodes (bundle_id);
CREATE INDEX ON kith._bundle_nodes (node_id);

CREATE TABLE kith._published (
    bundle_id bigint NOT NULL,
    flag bigint NOT NULL,
    lineage_id bigint NOT NULL,
    result_id integer NOT NULL,
    pick integer, -- from 1, with top or diverse
    community_id text NOT NULL,
    family_id text NOT NULL,
    PRIMARY KEY (community_id, result_id)
);
CREATE INDEX ON kith._published (bundle_id);
CREATE INDEX ON kith._published (family_id);

CREATE TABLE kith._labels (
    result_id integer NOT NULL,
    communities integer NOT NULL,
    node_id text NOT NULL,
    community_id text NOT NULL,
    family_id text NOT NULL,
    PRIMARY KEY (node_id, result_id)
);

CREATE TABLE kith._changes (
    run_id bigint NOT NULL,
    lineage_id bigint NOT NULL,
    result_id integer NOT NULL,
    size integer NOT NULL,
    joined integer NOT NULL,
    departed integer NOT NULL,
    change text NOT NULL,
    community_id text,
    previous_community_id text,
    joined_ids text[],
    departed_ids text[]
);
CREATE INDEX ON kith._changes (run_id);

CREATE TABLE kith._workers (
    worker text PRIMARY KEY,
    heartbeat_at timestamptz NOT NULL
);

CREATE TABLE kith.worker_settings (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    lease interval NOT NULL DEFAULT '15 seconds' CHECK (lease >= '1 second'),
    most_losses integer NOT NULL DEFAULT 5 CHECK (most_losses >= 1)
);
INSERT INTO kith.worker_settings DEFAULT VALUES;
COMMENT ON TABLE kith.worker_settings IS 'What all workers agree on. The installer may update its one row.';
COMMENT ON COLUMN kith.worker_settings.lease IS
    'How long a worker may be silent before its work goes to another. Too short, and a pause wastes work; too long, and recovery waits.';
COMMENT ON COLUMN kith.worker_settings.most_losses IS 'A run fails once it, or one of its tiles, has lost this many workers.';
