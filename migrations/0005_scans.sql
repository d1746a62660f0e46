-- A sixth table of the log, with the shape of the others.
CREATE TABLE scans (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL,
    stream  INTEGER NOT NULL,
    seq     INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX scans_by_time ON scans (mission, time_ms);
CREATE INDEX scans_by_vehicle ON scans (mission, vehicle, time_ms);
CREATE INDEX scans_by_arrival ON scans (mission, id, time_ms);
