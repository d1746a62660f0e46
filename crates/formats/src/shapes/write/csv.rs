//! CSV: a row for each point. A polygon's holes follow it, as a shape of the kind `hole`.

use leadline_protocol::Leg;
use leadline_protocol::shapes::{ShapeSet, Vertex};

use super::super::{gather::base_name, tidy::one_line};
use super::{decimal, features, iso_time, longitude};
use crate::table::as_text;

const HEADER: &str = "shape_id,shape,kind,part,lat,lon,altitude_m,altitude_base,time,name,leg\n";

pub fn write(set: &ShapeSet) -> String {
    let mut text = HEADER.to_owned();
    for ((role, shape), id) in features(set).iter().zip(1..) {
        let outlines = shape.parts.iter().map(|part| (*role, &part.points));
        let holes = shape.parts.iter().flat_map(|part| &part.holes).map(|hole| ("hole", hole));
        // Read back, it would be taken for the name of each point that has none.
        let name = cell(if shape.kind.is_line() || shape.kind.is_polygon() { &shape.name } else { "" });
        for ((role, points), part) in outlines.chain(holes).zip(1..) {
            let row = |point| format!("{id},{name},{role},{part},{}\n", values(point, base_name(shape.altitude_base)));
            text.extend(points.iter().map(row));
        }
    }
    text
}

fn values(point: &Vertex, base: &str) -> String {
    let leg = point.leg.map_or("", |leg| if leg == Leg::Survey { "survey" } else { "transit" });
    let (altitude, time) = (point.altitude_m.map(decimal).unwrap_or_default(), iso_time(point).unwrap_or_default());
    let base = if altitude.is_empty() { "" } else { base };
    let name = cell(point.name.as_deref().unwrap_or_default());
    format!("{},{},{altitude},{base},{time},{name},{leg}", decimal(point.lat), longitude(point.lon))
}

fn cell(text: &str) -> String {
    let text = as_text(&one_line(text));
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
