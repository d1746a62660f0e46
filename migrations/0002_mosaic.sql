-- What a mission's mosaic needs beyond the log. Frames are named by their ids, which are unique across missions.

-- Missions whose frames are further dives of another's mosaic. `rank` is the order in which they are registered.
CREATE TABLE joined_missions (
    mission TEXT NOT NULL REFERENCES missions,
    joined  TEXT NOT NULL REFERENCES missions,
    rank    INTEGER NOT NULL,
    PRIMARY KEY (mission, joined)
) STRICT, WITHOUT ROWID;

-- Operators' changes to the links, applied in the order of `id`. `made_ms` is by the station's clock. `body` is
-- {"type": "force", "from": {"frame", "x", "y"}, "to": {...}} or {"type": "delete", "from": frame, "to": frame}.
CREATE TABLE link_edits (
    id      INTEGER PRIMARY KEY,
    mission TEXT NOT NULL REFERENCES missions,
    made_ms INTEGER NOT NULL,
    body    TEXT NOT NULL
) STRICT;
CREATE INDEX link_edits_by_mission ON link_edits (mission);

-- A finished refinement. `body` is [{"frame", "corners": four of {"lat", "lon"}, "lighting": [numbers]}, ...].
CREATE TABLE refinements (
    mission TEXT PRIMARY KEY REFERENCES missions,
    body    TEXT NOT NULL
) STRICT;

-- Where registration last put the frames, to draw by until it has been through the log again. A row may be deleted at
-- any time. `body` is [[frame, metres east of its navigation, metres north], ...].
CREATE TABLE corrections (
    mission TEXT PRIMARY KEY REFERENCES missions,
    body    TEXT NOT NULL
) STRICT;
