mod damage;
mod grids;
mod reading;
mod samples;
mod writing;

use std::io::{Cursor, Write};

use leadline_protocol::shapes::{NamedShape, ShapeFormat, ShapeKind, ShapeSet};

use super::*;

fn set(name: &str, text: &str) -> ShapeSet {
    read(name, text.as_bytes()).unwrap()
}

fn refusal(name: &str, bytes: impl AsRef<[u8]>) -> String {
    read(name, bytes.as_ref()).unwrap_err().to_string()
}

fn written(set: &ShapeSet, format: ShapeFormat) -> Written {
    write(set, format, MISSION_ITEMS).unwrap()
}

fn read_back(set: &ShapeSet, format: ShapeFormat) -> ShapeSet {
    read(&format!("back.{}", format.extension()), written(set, format).text.as_bytes()).unwrap()
}

/// Latitude and longitude, to a centimetre.
fn places(shape: &NamedShape) -> Vec<[f64; 2]> {
    shape.points().map(|point| [point.lat, point.lon].map(|degrees| (degrees * 1e7).round() / 1e7)).collect()
}

fn kinds(set: &ShapeSet) -> Vec<(ShapeKind, usize)> {
    set.shapes.iter().map(|shape| (shape.kind, shape.points().count())).collect()
}

fn says(notes: &[String], words: &str) -> bool {
    notes.iter().any(|note| note.contains(words))
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A `.shp` file of one polygon record.
fn shp(rings: &[&[[f64; 2]]]) -> Vec<u8> {
    let starts = rings.iter().scan(0, |total, ring| Some(std::mem::replace(total, *total + ring.len())));
    let counts = [rings.len(), rings.concat().len()].into_iter().chain(starts);
    let mut record = [5_u32.to_le_bytes().as_slice(), &[0; 32]].concat();
    record.extend(counts.flat_map(|count| (count as u32).to_le_bytes()));
    record.extend(rings.concat().as_flattened().iter().flat_map(|value| value.to_le_bytes()));
    let words = (record.len() as u32 / 2).to_be_bytes();
    [9994_u32.to_be_bytes().as_slice(), &[0; 96], &1_u32.to_be_bytes(), &words, &record].concat()
}

/// Something of every kind, with awkward names.
fn everything() -> ShapeSet {
    let feature = |properties: &str, kind: &str, coordinates: &str| {
        format!(
            r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
        )
    };
    let bay = "[[[[5,60],[5.1,60],[5.1,60.1],[5,60.1]],[[5.02,60.02],[5.02,60.03],[5.03,60.03]]],[[[6,60],[6.1,60],[6.1,60.1]]]]";
    let features = [
        feature(r#""name":"=Bay <&> \"Ø\"; +1, 2""#, "MultiPolygon", bay),
        feature(r#""name":"Limit","role":"fence""#, "Polygon", "[[[4,59],[7,59],[7,61],[4,61]]]"),
        feature(r#""name":"Wreck","role":"no-go""#, "Polygon", "[[[5.05,60.05],[5.06,60.05],[5.06,60.06]]]"),
        feature(r#""name":"Sand","role":"skip""#, "Polygon", "[[[5.07,60.05],[5.08,60.05],[5.08,60.06]]]"),
        feature(r#""name":"Run""#, "LineString", "[[5.01,60.01,-5],[5.09,60.01,-7.5],[5.09,60.09,-5]]"),
        feature(
            r#""name":"Log","role":"track","times":["2026-03-14T09:26:53Z","2026-03-14T09:27:00.5Z"]"#,
            "LineString",
            "[[5.2,60.2],[5.3,60.2]]",
        ),
        feature(r#""name":"-Buoy""#, "Point", "[5.5,60.5]"),
        feature(r#""role":"rally""#, "Point", "[5.6,60.5]"),
        feature(r#""role":"home""#, "Point", "[5.001,60.001,2]"),
    ];
    set("all.geojson", &format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, features.join(",")))
}
