//! MAVLink mission items as shapes. Both ground stations' files are lists of them.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapeKind, ShapePart, Vertex};

use super::super::geometry::{CIRCLE_CORNERS, circle};
use super::super::item::{self, Item};
use super::super::{MAX_POINTS, fault, gather::Gathered, too_many_points};
use crate::FormatError;

/// Waypoints, loiters, landings, take-offs and splines: all go to their position.
const GOING: [u16; 10] = [item::WAYPOINT, 17, 18, 19, 21, 22, 31, 82, 84, 85];

/// Takes a file's items in order.
#[derive(Default)]
pub struct Mission {
    route: Vec<Vertex>,
    bases: Vec<AltitudeBase>,
    speed_m_s: Option<f64>,
    /// A polygon that still lacks corners: its first item, that item's place, and its corners so far.
    polygon: Option<(Item, String, Vec<Vertex>)>,
}

impl Mission {
    pub fn take(&mut self, item: Item, place: &str, found: &mut Gathered) -> Result<(), FormatError> {
        let is_corner = matches!(item.command, item::INCLUSION_CORNER | item::EXCLUSION_CORNER);
        let continues = |(first, ..): &(Item, _, _)| (first.command, first.params[0]) == (item.command, item.params[0]);
        if !self.polygon.as_ref().is_some_and(continues) {
            self.check_no_polygon_is_open()?;
        }
        let has_position = is_corner || GOING.contains(&item.command) || (5000..=5100).contains(&item.command);
        if has_position && item.base().is_none() && item.frame != item::NO_FRAME {
            let cause = format!("frame {} is in metres from the vehicle, not in latitude and longitude", item.frame);
            return Err(fault(place, cause));
        }
        let [first, second, _, _, lat, lon, altitude_m] = item.params;
        let position = LatLon::new(lat, lon);
        if has_position && !position.is_on_earth() {
            let hint = if LatLon::new(lon, lat).is_on_earth() { "; they look swapped" } else { "" };
            return Err(fault(place, format!("latitude {lat}, longitude {lon} is not a place on earth{hint}")));
        }
        let point = Vertex { altitude_m: Some(altitude_m), ..position.into() };
        match item.command {
            _ if is_corner => {
                let (_, _, corners) = self.polygon.get_or_insert_with(|| (item, place.to_owned(), Vec::new()));
                corners.push(position.into());
                if let Some((.., corners)) = self.polygon.take_if(|(.., corners)| corners.len() as f64 == first) {
                    add_zone("", corners, item.command == item::INCLUSION_CORNER, found);
                }
            }
            item::INCLUSION_CIRCLE | item::EXCLUSION_CIRCLE => {
                add_circle(position, first, item.command == item::INCLUSION_CIRCLE, place, found)?;
            }
            item::RALLY_POINT => add_rally_point(point, item.base().unwrap_or_default(), found),
            item::CHANGE_SPEED if second > 0.0 && self.speed_m_s.is_none_or(|speed_m_s| speed_m_s == second) => {
                self.speed_m_s = Some(second);
            }
            // Zeros stand for wherever the vehicle then is.
            command if GOING.contains(&command) && (lat, lon) != (0.0, 0.0) => {
                self.go_to(point, item.base());
                if !matches!(command, item::WAYPOINT | 82) {
                    found.note("Take-offs, landings and loiters are taken as plain waypoints.");
                } else if first > 0.0 {
                    found.leave_out("waits at waypoints");
                }
            }
            command => found.leave_out(&plural(command)),
        }
        Ok(())
    }

    pub fn go_to(&mut self, mut point: Vertex, base: Option<AltitudeBase>) {
        point.altitude_m = point.altitude_m.filter(|_| base.is_some());
        self.route.push(point);
        self.bases.extend(base.filter(|base| !self.bases.contains(base)));
    }

    fn check_no_polygon_is_open(&self) -> Result<(), FormatError> {
        let Some((first, place, corners)) = &self.polygon else { return Ok(()) };
        Err(fault(
            place,
            format!("this fence polygon should have {} corners, but has {}", first.params[0], corners.len()),
        ))
    }

    pub fn finish(mut self, found: &mut Gathered) -> Result<(), FormatError> {
        self.check_no_polygon_is_open()?;
        if self.bases.len() > 1 {
            found.note("The waypoints' altitudes count from different levels, so they were left out.");
            self.route.iter_mut().for_each(|point| point.altitude_m = None);
        }
        if !self.route.is_empty() {
            let route = NamedShape::new("Mission", ShapeKind::Route, vec![ShapePart::of(self.route)]);
            let altitude_base = self.bases.first().copied().unwrap_or_default();
            found.add(NamedShape { altitude_base, speed_m_s: self.speed_m_s, ..route }, "");
        }
        Ok(())
    }
}

pub fn add_zone(name: &str, corners: Vec<Vertex>, is_inclusion: bool, found: &mut Gathered) {
    let kind = if is_inclusion { ShapeKind::Fence } else { ShapeKind::KeepOut };
    found.add(NamedShape::new(name, kind, vec![ShapePart::of(corners)]), "");
}

pub fn add_circle(
    centre: LatLon,
    radius_m: f64,
    is_inclusion: bool,
    place: &str,
    found: &mut Gathered,
) -> Result<(), FormatError> {
    if radius_m <= 0.0 || radius_m > 1e6 {
        return Err(fault(place, format!("a fence circle's radius cannot be {radius_m} m")));
    }
    if found.set.shapes.len() * CIRCLE_CORNERS > MAX_POINTS {
        return Err(too_many_points());
    }
    found.note(format!("Circles became polygons of {CIRCLE_CORNERS} corners."));
    add_zone(&format!("Circle, radius {radius_m:.1} m"), circle(centre, radius_m, is_inclusion), is_inclusion, found);
    Ok(())
}

pub fn add_rally_point(point: Vertex, altitude_base: AltitudeBase, found: &mut Gathered) {
    let points = NamedShape::new("", ShapeKind::Rally, vec![ShapePart::of(vec![point])]);
    found.add(NamedShape { altitude_base, ..points }, "");
}

fn plural(command: u16) -> String {
    let name = match command {
        20 => "returns to launch",
        21 | 85 => "landings with no position",
        22 | 84 => "take-offs with no position",
        _ if GOING.contains(&command) => "waypoints and loiters with no position",
        177 => "jumps to other items",
        item::CHANGE_SPEED => "later changes of speed",
        200..=206 | 530..=532 | 1000 | 2000..=2003 | 2500 | 2501 => "camera commands",
        5000 => "fence return points",
        _ => return format!("items with command {command}"),
    };
    name.to_owned()
}
