-- The library of objects to look for. `number` is the order that they were added in.
CREATE TABLE objects (
    number INTEGER PRIMARY KEY,
    id     TEXT NOT NULL UNIQUE,
    name   TEXT NOT NULL
) STRICT;

-- `picture` is a JPEG. Ids are never used twice, as browsers cache by them.
CREATE TABLE object_views (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    object    TEXT NOT NULL REFERENCES objects (id),
    keypoints INTEGER NOT NULL,
    picture   BLOB NOT NULL
) STRICT;
CREATE INDEX object_views_by_object ON object_views (object);

-- One object at one place. It need not be in the library. `anchor` is the find that later ones are measured from.
CREATE TABLE sightings (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    object  TEXT NOT NULL,
    verdict TEXT NOT NULL DEFAULT '"unreviewed"',
    anchor  TEXT NOT NULL
) STRICT;
CREATE INDEX sightings_by_object ON sightings (mission, object);

-- Each find once, whoever relayed it. `vehicle` is the finder, and `body` lacks the thumbnail.
CREATE TABLE finds (
    mission   TEXT NOT NULL REFERENCES missions,
    id        TEXT NOT NULL,
    sighting  INTEGER NOT NULL REFERENCES sightings,
    vehicle   TEXT NOT NULL,
    time_ms   INTEGER NOT NULL,
    body      TEXT NOT NULL,
    thumbnail BLOB NOT NULL,
    PRIMARY KEY (mission, id)
) STRICT;
