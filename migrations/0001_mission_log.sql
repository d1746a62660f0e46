-- Times are milliseconds since 1970 UTC. A `body` is the JSON of the protocol type that its table is named after.

CREATE TABLE missions (
    id              TEXT PRIMARY KEY,
    name            TEXT NOT NULL,
    -- Once an operator has named it, a plan no longer does.
    renamed         INTEGER NOT NULL DEFAULT 0,
    -- The rest is kept up as records arrive, so that opening a mission never scans its log.
    started_ms      INTEGER NOT NULL,
    ended_ms        INTEGER NOT NULL,
    telemetry_count INTEGER NOT NULL DEFAULT 0,
    frame_count     INTEGER NOT NULL DEFAULT 0,
    bounds          TEXT
) STRICT;

CREATE TABLE vehicles (
    id            TEXT PRIMARY KEY,
    info          TEXT NOT NULL,
    -- By the station's clock.
    heard_ms      INTEGER NOT NULL,
    -- The stream of its latest hello, and its highest numbers in that stream. A backlog arrives after live records,
    -- so the order of arrival does not say which is newest.
    stream        TEXT NOT NULL,
    newest_seq    INTEGER NOT NULL DEFAULT 0,
    telemetry_seq INTEGER NOT NULL DEFAULT 0,
    -- The mission and time of its newest record, and its newest telemetry.
    mission       TEXT REFERENCES missions,
    newest_ms     INTEGER,
    telemetry     INTEGER
) STRICT;

CREATE TABLE mission_vehicles (
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL REFERENCES vehicles,
    PRIMARY KEY (mission, vehicle)
) STRICT, WITHOUT ROWID;

-- One life of a vehicle's outbox. `name` is the vehicle's id for it.
CREATE TABLE streams (
    id      INTEGER PRIMARY KEY,
    vehicle TEXT NOT NULL REFERENCES vehicles,
    name    TEXT NOT NULL,
    UNIQUE (vehicle, name)
) STRICT;

-- A row for every record of any kind, committed with it. This key is what makes delivery exactly once.
CREATE TABLE receipts (
    stream INTEGER NOT NULL REFERENCES streams,
    seq    INTEGER NOT NULL,
    PRIMARY KEY (stream, seq)
) STRICT, WITHOUT ROWID;

-- The log: five tables of one shape. `time_ms` is by the vehicle's clock, and ids rise in the order of commit.

CREATE TABLE telemetry (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL,
    stream  INTEGER NOT NULL,
    seq     INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX telemetry_by_time ON telemetry (mission, time_ms);
CREATE INDEX telemetry_by_vehicle ON telemetry (mission, vehicle, time_ms);

CREATE TABLE frames (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL,
    stream  INTEGER NOT NULL,
    seq     INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX frames_by_time ON frames (mission, time_ms);
CREATE INDEX frames_by_vehicle ON frames (mission, vehicle, time_ms);
CREATE INDEX frames_by_arrival ON frames (mission);

-- An event that the station raised has no stream and no number.
CREATE TABLE events (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL,
    stream  INTEGER,
    seq     INTEGER,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX events_by_time ON events (mission, time_ms);

CREATE TABLE plans (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL,
    stream  INTEGER NOT NULL,
    seq     INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX plans_by_time ON plans (mission, time_ms);

CREATE TABLE outcomes (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    vehicle TEXT NOT NULL,
    stream  INTEGER NOT NULL,
    seq     INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX outcomes_by_time ON outcomes (mission, time_ms);

-- Apart from `frames`, so that listing frames reads no pictures.
CREATE TABLE pictures (
    frame INTEGER PRIMARY KEY REFERENCES frames,
    bytes BLOB NOT NULL
) STRICT;

-- Records that had a number but could not be used, byte for byte as they came.
CREATE TABLE rejected_records (
    id          INTEGER PRIMARY KEY,
    vehicle     TEXT NOT NULL REFERENCES vehicles,
    stream      INTEGER NOT NULL REFERENCES streams,
    seq         INTEGER NOT NULL,
    received_ms INTEGER NOT NULL,
    cause       TEXT NOT NULL,
    message     BLOB NOT NULL
) STRICT;

-- `number` is the order of delivery. Times are by the station's clock.
CREATE TABLE commands (
    number     INTEGER PRIMARY KEY,
    id         TEXT NOT NULL UNIQUE,
    vehicle    TEXT NOT NULL REFERENCES vehicles,
    mission    TEXT REFERENCES missions,
    action     TEXT NOT NULL,
    label      TEXT NOT NULL,
    sent_ms    INTEGER NOT NULL,
    expires_ms INTEGER NOT NULL,
    status     TEXT NOT NULL DEFAULT 'sent',
    reason     TEXT,
    body       TEXT NOT NULL
) STRICT;
CREATE INDEX commands_by_vehicle ON commands (vehicle);
CREATE INDEX commands_by_mission ON commands (mission);
CREATE INDEX commands_unanswered ON commands (expires_ms) WHERE status = 'sent';
