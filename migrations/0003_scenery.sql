-- What has been made of a mission's pictures: its summary and its habitat map.

-- `body` is {"settings": {"size"}, "read": {"last_frame", "frames"}, "notes": [[frame, time_ms, surprise, threshold
-- before, threshold after, picked, dropped frame], ...]}, with the notes in the order that the frames were offered.
CREATE TABLE summaries (
    mission TEXT PRIMARY KEY REFERENCES missions,
    body    TEXT NOT NULL
) STRICT;

-- `body` is {"origin": {"lat", "lon"}, "read": as above, "unsettled", "edits": {topic: {"name", "colour",
-- "merged_into"}}}. The edits mean something only beside the model that numbered the topics, so both are written at once.
CREATE TABLE habitat_maps (
    mission TEXT PRIMARY KEY REFERENCES missions,
    body    TEXT NOT NULL
) STRICT;

-- The map and its model, in a versioned format of their own. It is cut into parts because SQLite copies a value whole.
CREATE TABLE habitat_map_parts (
    mission TEXT NOT NULL REFERENCES missions,
    part    INTEGER NOT NULL,
    bytes   BLOB NOT NULL,
    PRIMARY KEY (mission, part)
) STRICT;
