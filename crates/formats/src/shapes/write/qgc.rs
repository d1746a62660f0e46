//! QGroundControl's `.plan`, with simple items only.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{AltitudeBase, ShapeSet};
use serde_json::{Value, json};

use super::super::item::{self, Item};
use super::mission::{self, FenceZone, Outline};
use crate::FormatError;

const ARDUPILOT: u8 = 3;
const SURFACE_BOAT: u8 = 11;
const SUBMARINE: u8 = 12;

pub fn write(set: &ShapeSet, max_items: usize, notes: &mut Vec<String>) -> Result<String, FormatError> {
    let route = mission::route(set, max_items, notes)?;
    let (mut polygons, mut circles) = (Vec::new(), Vec::new());
    for FenceZone { is_inclusion, outline } in mission::fence(set, &route, notes) {
        match outline {
            Outline::Polygon(corners) => {
                let corners: Vec<[f64; 2]> = corners.into_iter().map(pair).collect();
                polygons.push(json!({"inclusion": is_inclusion, "polygon": corners, "version": 1}));
            }
            Outline::Circle(centre, radius_m) => {
                let circle = json!({"center": pair(centre), "radius": radius_m});
                circles.push(json!({"inclusion": is_inclusion, "circle": circle, "version": 1}));
            }
        }
    }
    // This format counts a rally point's altitude from home.
    let rally_point = |item: &Item| {
        let is_from_home = item.base() == Some(AltitudeBase::Home);
        [item.params[4], item.params[5], if is_from_home { item.params[6] } else { 0.0 }]
    };
    let rally_points: Vec<[f64; 3]> = mission::rally_points(set).iter().map(rally_point).collect();
    let speed_m_s = route.iter().find(|item| item.command == item::CHANGE_SPEED).map_or(1.0, |item| item.params[1]);
    let dives = route.iter().any(|item| item.params[6] < 0.0);
    let plan = json!({
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Leadline",
        "mission": {
            "version": 2,
            "firmwareType": ARDUPILOT,
            "vehicleType": if dives { SUBMARINE } else { SURFACE_BOAT },
            "cruiseSpeed": speed_m_s,
            "hoverSpeed": speed_m_s,
            "plannedHomePosition": mission::home(set),
            "items": route.iter().zip(1..).map(simple_item).collect::<Value>(),
        },
        "geoFence": {"version": 2, "polygons": polygons, "circles": circles},
        "rallyPoints": {"version": 2, "points": rally_points},
    });
    Ok(format!("{plan:#}\n"))
}

fn pair(place: LatLon) -> [f64; 2] {
    [place.lat, place.lon]
}

fn simple_item((item, id): (&Item, usize)) -> Value {
    let mut value = json!({
        "type": "SimpleItem", "autoContinue": true, "command": item.command, "doJumpId": id, "frame": item.frame,
        "params": item.params,
    });
    if let Some(base) = item.base() {
        // No yaw is asked for.
        value["params"][3] = Value::Null;
        value["Altitude"] = json!(item.params[6]);
        value["AMSLAltAboveTerrain"] = Value::Null;
        value["AltitudeMode"] = json!(match base {
            AltitudeBase::Home => 1,
            AltitudeBase::Sea => 2,
            AltitudeBase::Ground => 4,
        });
    }
    value
}
