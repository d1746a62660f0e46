//! Sightings as files.

use leadline_formats::table::as_text;
use leadline_protocol::objects_api::Sighting;
use serde_json::{Value, json};

const COLUMNS: [&str; 10] = ["id", "object", "time", "lat", "lon", "verdict", "finds", "matches", "vehicles", "frame"];

fn row(sighting: &Sighting) -> [Value; COLUMNS.len()] {
    let vehicles: Vec<&str> = sighting.vehicles.iter().map(|vehicle| vehicle.as_str()).collect();
    [
        json!(sighting.id),
        json!(sighting.object_name),
        json!(jiff::Timestamp::from_millisecond(sighting.time_ms).ok().map(|time| time.to_string())),
        json!(sighting.place.map(|place| place.lat)),
        json!(sighting.place.map(|place| place.lon)),
        json!(sighting.verdict),
        json!(sighting.finds),
        json!(sighting.matches),
        json!(vehicles.join(" ")),
        json!(sighting.frame),
    ]
}

pub fn to_csv(sightings: &[Sighting]) -> anyhow::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(COLUMNS)?;
    for sighting in sightings {
        table.write_record(row(sighting).map(|value| match value {
            Value::Null => String::new(),
            Value::String(text) => as_text(text.trim()),
            number => number.to_string(),
        }))?;
    }
    Ok(table.into_inner()?)
}

/// A sighting with no place is a feature with no geometry.
pub fn to_geojson(sightings: &[Sighting]) -> Vec<u8> {
    let feature = |sighting: &Sighting| {
        let point = sighting.place.map(|place| json!({ "type": "Point", "coordinates": [place.lon, place.lat] }));
        let properties: Value = COLUMNS.into_iter().zip(row(sighting)).collect();
        json!({ "type": "Feature", "geometry": point, "properties": properties })
    };
    let features: Vec<Value> = sightings.iter().map(feature).collect();
    json!({ "type": "FeatureCollection", "features": features }).to_string().into_bytes()
}
