-- What each vehicle knows of the fleet. A table of the log, with the shape of the others.
CREATE TABLE fleet_reports (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL,
    stream  INTEGER NOT NULL,
    seq     INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX fleet_reports_by_vehicle ON fleet_reports (mission, vehicle, time_ms);

-- Each search once, with the first plan that named it, so that watching a fleet reads no routes.
CREATE TABLE searches (
    mission TEXT NOT NULL REFERENCES missions,
    search  TEXT NOT NULL,
    plan    INTEGER NOT NULL REFERENCES plans,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL,
    PRIMARY KEY (mission, search)
) STRICT;

-- Each region of each allotment once, at the earliest time that any vehicle logged it.
CREATE TABLE allotted_regions (
    mission  TEXT NOT NULL REFERENCES missions,
    search   TEXT NOT NULL,
    vehicle  TEXT NOT NULL,
    number   INTEGER NOT NULL,
    allotter TEXT NOT NULL,
    time_ms  INTEGER NOT NULL,
    reason   TEXT NOT NULL,
    region   TEXT NOT NULL,
    PRIMARY KEY (mission, search, vehicle, number, allotter)
) STRICT;
