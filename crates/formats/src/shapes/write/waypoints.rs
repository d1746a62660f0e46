//! `QGC WPL 110`. A file is one list: a mission, or else a fence, or else rally points.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{ShapeKind, ShapeSet};

use super::super::item::{self, Item};
use super::mission::{self, FenceZone, Outline};
use crate::FormatError;
use crate::shapes::fault;

pub fn write(set: &ShapeSet, max_items: usize, notes: &mut Vec<String>) -> Result<String, FormatError> {
    let mut items = mission::route(set, max_items, notes)?;
    let has = |is_wanted: fn(ShapeKind) -> bool| set.shapes.iter().any(|shape| is_wanted(shape.kind));
    let lists = [!items.is_empty(), has(ShapeKind::is_polygon), has(|kind| kind == ShapeKind::Rally)];
    match lists {
        [true, ..] => {
            let [lat, lon, altitude_m] = mission::home(set);
            items.insert(
                0,
                Item { command: item::WAYPOINT, frame: 0, params: [0.0, 0.0, 0.0, 0.0, lat, lon, altitude_m] },
            );
        }
        [_, true, _] => items = mission::fence(set, &[], notes).iter().flat_map(fence_items).collect(),
        _ => items = mission::rally_points(set),
    }
    if items.is_empty() {
        return Err(fault("", "an autopilot has no skip zones, and there is nothing else to write"));
    }
    if lists.iter().filter(|&&is_there| is_there).count() > 1 {
        let kept = if lists[0] { "route" } else { "fence" };
        notes.push(format!(
            "A .waypoints file is one list, so it holds only the {kept}. A .plan file holds zones as well."
        ));
    }
    let line = |(index, Item { command, frame, params }): (usize, &Item)| {
        let is_current = u8::from(index == 0 && lists[0]);
        let params: String = params.iter().map(|param| format!("{param:.9}\t")).collect();
        format!("{index}\t{is_current}\t{frame}\t{command}\t{params}1\n")
    };
    Ok(format!("QGC WPL 110\n{}", items.iter().enumerate().map(line).collect::<String>()))
}

fn fence_items(FenceZone { is_inclusion, outline }: &FenceZone) -> Vec<Item> {
    let item =
        |command, size, at: &LatLon| Item { command, frame: 0, params: [size, 0.0, 0.0, 0.0, at.lat, at.lon, 0.0] };
    match outline {
        Outline::Polygon(corners) => {
            let command = if *is_inclusion { item::INCLUSION_CORNER } else { item::EXCLUSION_CORNER };
            corners.iter().map(|corner| item(command, corners.len() as f64, corner)).collect()
        }
        Outline::Circle(centre, radius_m) => {
            vec![item(if *is_inclusion { item::INCLUSION_CIRCLE } else { item::EXCLUSION_CIRCLE }, *radius_m, centre)]
        }
    }
}
