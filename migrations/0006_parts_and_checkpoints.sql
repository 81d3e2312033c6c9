-- Several workers share a probing test. Its parts are tasks with the same test.

-- What parts have deduced, in the solver's encoding. A row's proof goes on from
-- solutions.progress and from the earlier rows that hold at all its thresholds. Rows are
-- added under their result's lock, so they appear in the order of their ids.
CREATE TABLE additions (
    id         bigint GENERATED ALWAYS AS IDENTITY,
    result_id  bigint NOT NULL,
    -- Of the attempt that sent it.
    token      bigint NOT NULL,
    thresholds int8range NOT NULL,
    content    bytea NOT NULL,
    PRIMARY KEY (result_id, id)
);
ALTER TABLE additions ALTER content SET STORAGE EXTERNAL, ALTER content SET STATISTICS 0;

ALTER TABLE tasks
    -- What the checkpoints of the present attempt have added to the result.
    ADD counted_work double precision NOT NULL DEFAULT 0,
    ADD counted_cpu_seconds double precision NOT NULL DEFAULT 0,
    -- The longest walltime that has been too short for it.
    ADD outlasted_seconds double precision;
