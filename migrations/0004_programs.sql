-- Mission programs that an operator has saved. Saving adds a version and changes none.

-- `body` is the program's JSON, which has a `version` of its own for its format. It may be a draft with problems.
CREATE TABLE programs (
    name     TEXT NOT NULL,
    version  INTEGER NOT NULL,
    saved_ms INTEGER NOT NULL,
    body     TEXT NOT NULL,
    PRIMARY KEY (name, version)
) STRICT;
