-- Tests are only looked up by their result, so one index does for both purposes.
ALTER TABLE tests DROP CONSTRAINT tests_pkey, ADD PRIMARY KEY (result_id, id);
DROP INDEX tests_of_result;
