-- What changes the meaning of a file's results, such as holes that were ignored.
ALTER TABLE series ADD notices text[] NOT NULL DEFAULT '{}';

-- The fields of melt.v1.Measures.
ALTER TABLE results
    ADD work double precision,
    ADD total_work double precision;
ALTER TABLE results ALTER work SET STATISTICS 0, ALTER total_work SET STATISTICS 0;

-- What a test has cost over all its threads, and the memory of a task's failed attempts.
ALTER TABLE tests ADD work double precision;
ALTER TABLE tasks ADD peak_memory bigint NOT NULL DEFAULT 0;

-- 'inherited': a backup says that the result has passed, and nobody has checked it here.
-- The new constraint is weaker than the old, so the rows need no scan.
ALTER TABLE results
    DROP CONSTRAINT results_verification_check,
    ADD CONSTRAINT results_verification_check CHECK (
        verification IN ('verified', 'unproved', 'false', 'error', 'inherited')) NOT VALID;
ALTER TABLE tallies ADD inherited bigint NOT NULL DEFAULT 0;

DROP VIEW counted_sweeps;
CREATE VIEW counted_sweeps AS
SELECT s.*, t.*, total - optimal - bounded - done - failed AS unfinished
FROM sweeps s, LATERAL (
    SELECT coalesce(sum(open), 0)::bigint AS open,
           coalesce(sum(optimal), 0)::bigint AS optimal,
           coalesce(sum(bounded), 0)::bigint AS bounded,
           coalesce(sum(done), 0)::bigint AS done,
           coalesce(sum(failed), 0)::bigint AS failed,
           coalesce(sum(verified), 0)::bigint AS verified,
           coalesce(sum(unproved), 0)::bigint AS unproved,
           coalesce(sum(found_false), 0)::bigint AS found_false,
           coalesce(sum(unverifiable), 0)::bigint AS unverifiable,
           coalesce(sum(inherited), 0)::bigint AS inherited,
           coalesce(sum(seconds), 0) AS seconds,
           coalesce(sum(decayed(usage, progress_at)), 0) AS usage,
           max(progress_at) AS progress_at
    FROM tallies WHERE sweep_id = s.id
) t;
