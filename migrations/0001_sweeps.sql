-- All state of a melt cluster. A transaction that changes a sweep's results locks the sweep's row first.

CREATE TABLE sweeps (
    id          integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name        text NOT NULL UNIQUE,
    goal        text NOT NULL CHECK (goal IN ('optimum', 'bounds')),
    state       text NOT NULL DEFAULT 'running' CHECK (state IN ('running', 'paused', 'cancelled')),
    priority    integer NOT NULL CHECK (priority > 0),
    shard_size  integer CHECK (shard_size > 0),
    -- Seconds per instance: as submitted, and as raised since.
    first_time_limit double precision NOT NULL CHECK (first_time_limit > 0),
    time_limit  double precision NOT NULL CHECK (time_limit >= first_time_limit),
    -- Instances times solvers, and how many of them have a result of each status.
    total       bigint NOT NULL DEFAULT 0,
    open        bigint NOT NULL DEFAULT 0 CHECK (open >= 0),
    optimal     bigint NOT NULL DEFAULT 0 CHECK (optimal >= 0),
    bounded     bigint NOT NULL DEFAULT 0 CHECK (bounded >= 0),
    done        bigint NOT NULL DEFAULT 0 CHECK (done >= 0),
    failed      bigint NOT NULL DEFAULT 0 CHECK (failed >= 0),
    unfinished  bigint GENERATED ALWAYS AS (total - optimal - bounded - done - failed) STORED,
    -- The sum of its results' seconds.
    seconds     double precision NOT NULL DEFAULT 0,
    -- Recent worker seconds as of progress_at, for the fair share. See decayed().
    usage       double precision NOT NULL DEFAULT 0,
    progress_at timestamptz NOT NULL DEFAULT now(),
    created_at  timestamptz NOT NULL DEFAULT now(),
    CHECK (open + optimal + bounded + done + failed <= total)
) WITH (fillfactor = 20);

-- Usage fades with a time constant of 15 seconds. The caps keep exp() clear of underflow.
CREATE FUNCTION decayed(usage double precision, since timestamptz) RETURNS double precision
    LANGUAGE sql STABLE
    AS $$ SELECT greatest(usage, 1e-9) * exp(-least(greatest(extract(epoch FROM now() - since)::float8, 0) / 15, 50)) $$;

CREATE TABLE solvers (
    sweep_id integer NOT NULL REFERENCES sweeps ON DELETE CASCADE,
    name     text NOT NULL,
    strategy jsonb NOT NULL,
    PRIMARY KEY (sweep_id, name)
);

-- Uploaded "x y" lines, addressed by their SHA-256.
CREATE TABLE point_sets (
    digest  text PRIMARY KEY,
    points  integer NOT NULL,
    content bytea NOT NULL
);
ALTER TABLE point_sets ALTER content SET STORAGE EXTERNAL;

CREATE TABLE skipped_files (
    sweep_id integer NOT NULL REFERENCES sweeps ON DELETE CASCADE,
    path     text NOT NULL,
    reason   text NOT NULL,
    PRIMARY KEY (sweep_id, path)
);

-- One solver on one file, or on the instances of one generator and size with consecutive seeds.
-- Shards are cut from it when workers ask, so the size of a sweep costs nothing up front.
CREATE TABLE series (
    id         integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sweep_id   integer NOT NULL,
    solver     text NOT NULL,
    points     integer NOT NULL,
    generator  text,
    first_seed bigint,
    file       text,
    digest     text REFERENCES point_sets,
    count      integer NOT NULL CHECK (count > 0),
    planned    integer NOT NULL DEFAULT 0 CHECK (planned BETWEEN 0 AND count),
    FOREIGN KEY (sweep_id, solver) REFERENCES solvers ON DELETE CASCADE,
    CHECK (num_nonnulls(generator, first_seed) = 2 AND num_nonnulls(file, digest) = 0
        OR num_nonnulls(generator, first_seed) = 0 AND num_nonnulls(file, digest) = 2 AND count = 1)
);
CREATE INDEX series_of_sweep ON series (sweep_id, id);
CREATE INDEX series_of_point_set ON series (digest) WHERE digest IS NOT NULL;
CREATE INDEX series_to_plan ON series (sweep_id, (planned::float8 / count), id) WHERE planned < count;

-- One row per instance and solver, from the end of its preprocessing.
-- The id is (series.id << 32) + the position in the series, so a result cannot be stored twice.
-- A bound is {"edge": [a, b], "squared": "exact decimal", "index": number or null}.
CREATE TABLE results (
    id             bigint PRIMARY KEY,
    sweep_id       integer NOT NULL REFERENCES sweeps ON DELETE CASCADE,
    instance       text NOT NULL,
    solver         text NOT NULL,
    points         integer NOT NULL,
    status         text NOT NULL CHECK (status IN ('open', 'optimal', 'bounded', 'done', 'failed')),
    lower          jsonb,
    upper          jsonb,
    hull           jsonb,
    non_separated  jsonb,
    upper_rests_on text,
    upper_proved   boolean NOT NULL,
    -- The longest chain of tasks that waited for each other. The time limit applies to this.
    seconds        double precision NOT NULL CHECK (seconds >= 0),
    -- Seconds by phase, summed over tasks.
    timings        jsonb NOT NULL,
    tests          integer NOT NULL,
    error          text,
    engines        text[] NOT NULL,
    peak_memory    bigint NOT NULL,
    -- Of the last task that tightened a bound.
    melt_version   text NOT NULL,
    host           text NOT NULL,
    attempt        integer NOT NULL,
    CHECK (status <> 'optimal' OR coalesce(lower ->> 'squared' = upper ->> 'squared', false)),
    CHECK (status <> 'failed' OR error IS NOT NULL)
);
CREATE INDEX results_by_status ON results (sweep_id, status);

-- What a result's bounds rest on: a melt.v1.Triangles message, and the certificate's JSON.
CREATE TABLE solutions (
    result_id   bigint PRIMARY KEY REFERENCES results ON DELETE CASCADE,
    triangles   bytea NOT NULL,
    certificate text NOT NULL
);
ALTER TABLE solutions ALTER triangles SET STORAGE EXTERNAL;

-- Threshold tests that have ended, oldest first.
CREATE TABLE tests (
    id           bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    result_id    bigint NOT NULL REFERENCES results ON DELETE CASCADE,
    test         jsonb NOT NULL,
    verdict      text NOT NULL CHECK (verdict IN ('feasible', 'infeasible', 'unknown', 'timeout', 'failed', 'cancelled')),
    -- A retry hides failures from the search, so that it tries them again. It never sees timeouts.
    superseded   boolean NOT NULL DEFAULT false,
    -- The result's bounds after this test.
    lower_index  bigint,
    upper_index  bigint,
    seconds      double precision NOT NULL,
    -- Name and version; null if the test ended before the engine ran.
    engine       text,
    error        text,
    worker       text NOT NULL,
    melt_version text NOT NULL,
    attempt      integer NOT NULL,
    peak_memory  bigint NOT NULL,
    ended_at     timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX tests_of_result ON tests (result_id, id);

-- The queue: only work that is running or about to. A task without a test is a shard of `count` results from result_id.
CREATE SEQUENCE attempt_tokens;
CREATE TABLE tasks (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sweep_id    integer NOT NULL REFERENCES sweeps ON DELETE CASCADE,
    result_id   bigint NOT NULL,
    count       integer NOT NULL CHECK (count > 0),
    test        jsonb CHECK (test IS NULL OR count = 1),
    failures    integer NOT NULL DEFAULT 0,
    lost_leases integer NOT NULL DEFAULT 0,
    not_before  timestamptz NOT NULL DEFAULT now(),
    -- A token outlives its lease until the next claim, so that a late result still counts.
    token       bigint,
    worker      text CHECK (worker IS NULL OR token IS NOT NULL),
    claimed_at  timestamptz,
    lease_until timestamptz,
    -- The result's seconds at the claim.
    spent       double precision NOT NULL DEFAULT 0
) WITH (fillfactor = 70, autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000,
        autovacuum_vacuum_cost_delay = 0);
CREATE INDEX tasks_queued ON tasks (sweep_id, (test IS NULL), id) WHERE worker IS NULL;
CREATE INDEX tasks_of_result ON tasks (result_id) WHERE test IS NOT NULL;

CREATE TABLE workers (
    id           text PRIMARY KEY,
    host         text NOT NULL,
    melt_version text NOT NULL,
    slots        integer NOT NULL,
    started_at   timestamptz NOT NULL DEFAULT now(),
    seen_at      timestamptz NOT NULL DEFAULT now()
) WITH (fillfactor = 50);
