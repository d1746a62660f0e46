//! QGroundControl's `.plan`: a mission of simple and complex items, a fence, and rally points.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapeKind, ShapePart, Vertex};
use serde_json::Value;

use super::super::{fault, gather::Gathered, item::Item, lone_number, quoted};
use super::mission::{Mission, add_circle, add_rally_point, add_zone};
use crate::FormatError;

pub fn is_plan(root: &Value) -> bool {
    root["fileType"].is_string() || root["mission"]["items"].is_array()
}

pub fn read(root: &Value, found: &mut Gathered) -> Result<(), FormatError> {
    if let Some(kind) = root["fileType"].as_str().filter(|kind| !kind.trim().eq_ignore_ascii_case("plan")) {
        return Err(fault(
            "fileType",
            format!("this is a QGroundControl {} file, and only a Plan is read", quoted(kind)),
        ));
    }
    let mut mission = Mission::default();
    for (place, item) in each(&root["mission"]["items"], "mission item")? {
        match item["complexItemType"].as_str() {
            Some(kind) => complex_item(item, kind, &place, &mut mission, found)?,
            None => mission.take(simple_item(item, &place)?, &place, found)?,
        }
    }
    mission.finish(found)?;
    let home = vertex(&root["mission"]["plannedHomePosition"], "").ok();
    found.set.home = home.filter(|home| (home.lat, home.lon) != (0.0, 0.0));
    fence(&root["geoFence"], found)?;
    for point in vertices(&root["rallyPoints"]["points"], "rally points")? {
        add_rally_point(point, AltitudeBase::Home, found);
    }
    Ok(())
}

/// The members of a list that may be absent, each with its place.
fn each<'a>(list: &'a Value, noun: &str) -> Result<Vec<(String, &'a Value)>, FormatError> {
    if !list.is_array() && !list.is_null() {
        return Err(fault(noun, "expected a list"));
    }
    Ok(list.as_array().into_iter().flatten().zip(1..).map(|(item, count)| (format!("{noun} {count}"), item)).collect())
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| lone_number(value.as_str()?))
}

fn vertex(value: &Value, place: &str) -> Result<Vertex, FormatError> {
    let (lat, lon) = number(&value[0]).zip(number(&value[1])).ok_or_else(|| {
        fault(place, format!("expected [latitude, longitude], but found {}", quoted(&value.to_string())))
    })?;
    Ok(Vertex { altitude_m: number(&value[2]), ..LatLon::new(lat, lon).into() })
}

fn vertices(list: &Value, place: &str) -> Result<Vec<Vertex>, FormatError> {
    each(list, &format!("{place}, point"))?.iter().map(|(place, point)| vertex(point, place)).collect()
}

fn simple_item(item: &Value, place: &str) -> Result<Item, FormatError> {
    let field = |key: &str| number(&item[key]).ok_or_else(|| fault(place, format!("the item has no \"{key}\"")));
    let (command, frame) = (field("command")? as u16, field("frame")? as u8);
    // Older files give four parameters, in a list or one by one, and the position apart.
    let old_names = ["param1", "param2", "param3", "param4"].map(|name| &item[name]);
    let firsts = item["params"].as_array().map_or(old_names.to_vec(), |params| params.iter().collect());
    let given: Vec<&Value> = firsts.into_iter().chain(item["coordinate"].as_array().into_iter().flatten()).collect();
    if given.len() < 7 {
        return Err(fault(place, format!("an item has 7 \"params\", and this has {}", given.len())));
    }
    let mut params = [0.0; 7];
    for (param, value) in params.iter_mut().zip(given).filter(|(_, value)| !value.is_null()) {
        *param =
            number(value).ok_or_else(|| fault(place, format!("{} is not a number", quoted(&value.to_string()))))?;
    }
    Ok(Item { command, frame, params })
}

fn complex_item(
    item: &Value,
    kind: &str,
    place: &str,
    mission: &mut Mission,
    found: &mut Gathered,
) -> Result<(), FormatError> {
    let (transects, outline) = (&item["TransectStyleComplexItem"], vertices(&item["polygon"], place)?);
    let parts = vec![ShapePart::of(outline)];
    match kind.to_lowercase().as_str() {
        "survey" => found.add(NamedShape::new("Survey area", ShapeKind::Area, parts), ""),
        "corridorscan" => {}
        "structurescan" => {
            // The polygon is the structure itself, which the vehicle goes round.
            found.add(NamedShape::new("Structure", ShapeKind::KeepOut, parts), "");
            found
                .note("A structure scan holds no waypoints. Its structure is given as a keep-out zone, with no route.");
            return Ok(());
        }
        _ => {
            found.leave_out(&format!("{} patterns", quoted(kind)));
            return Ok(());
        }
    }
    let items = each(&transects["Items"], &format!("{place}, item"))?;
    for (place, item) in &items {
        mission.take(simple_item(item, place)?, place, found)?;
    }
    if items.is_empty() {
        let lines = vertices(&transects["VisualTransectPoints"], place)?;
        found.note(match lines.is_empty() {
            true => format!("The survey at {place} holds no waypoints, so the route leaves it out."),
            false => {
                format!("The survey at {place} holds no waypoints, so its drawn lines are used, with no altitude.")
            }
        });
        lines.into_iter().for_each(|point| mission.go_to(point, None));
    }
    Ok(())
}

fn fence(fence: &Value, found: &mut Gathered) -> Result<(), FormatError> {
    let is_inclusion = |zone: &Value, place: &str| {
        let said = zone["inclusion"].to_string().trim_matches('"').to_lowercase();
        match said.as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(fault(place, "\"inclusion\" must be true or false")),
        }
    };
    // Version 1 has a single polygon.
    let only = vertices(&fence["polygon"], "fence")?;
    if !only.is_empty() {
        add_zone("", only, true, found);
    }
    for (place, zone) in each(&fence["polygons"], "fence polygon")? {
        add_zone("", vertices(&zone["polygon"], &place)?, is_inclusion(zone, &place)?, found);
    }
    for (place, zone) in each(&fence["circles"], "fence circle")? {
        let centre = vertex(&zone["circle"]["center"], &place)?.position();
        let radius_m = number(&zone["circle"]["radius"]).ok_or_else(|| fault(&place, "the circle has no radius"))?;
        add_circle(centre, radius_m, is_inclusion(zone, &place)?, &place, found)?;
    }
    if fence["breachReturn"].is_array() {
        found.leave_out("fence return points");
    }
    Ok(())
}
