//! What an autopilot is given of some shapes: one route, a fence, and rally points.

use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapeKind, ShapePart, ShapeSet, Vertex};
use leadline_protocol::{LatLon, Zone};

use super::super::geometry::{as_circle, contains, distance_to_edge_m, edges, thinned};
use super::super::item::{self, Item};
use super::super::{fault, meridian::wrapped, uses::first_of};
use crate::FormatError;

/// A route is thinned by the least of these that makes it fit.
const TOLERANCES_M: [f64; 5] = [0.05, 0.1, 0.25, 0.5, 1.0];
/// An area is a fence only for a route that keeps this far inside it.
const FENCE_MARGIN_M: f64 = 0.2;
/// ArduPilot's storage for a fence holds about this many corners.
const FENCE_CORNERS: usize = 70;

pub enum Outline {
    Polygon(Vec<LatLon>),
    Circle(LatLon, f64),
}

pub struct FenceZone {
    pub is_inclusion: bool,
    pub outline: Outline,
}

fn within_180(place: LatLon) -> LatLon {
    LatLon::new(place.lat, wrapped(place.lon))
}

/// Latitude, longitude and altitude: the file's own home, or else its first point.
pub fn home(set: &ShapeSet) -> [f64; 3] {
    let line = first_of(set, &[ShapeKind::Route, ShapeKind::Track]);
    let first = line.into_iter().chain(&set.shapes).find_map(|shape| shape.points().next());
    let home = set.home.clone().or(first.map(|first| first.position().into())).unwrap_or_default();
    [home.lat, wrapped(home.lon), home.altitude_m.unwrap_or(0.0)]
}

/// With no altitude, the vehicle stays level with its home.
fn item_at(command: u16, point: &Vertex, base: AltitudeBase) -> Item {
    let frame = item::frame(if point.altitude_m.is_some() { base } else { AltitudeBase::Home });
    Item {
        command,
        frame,
        params: [0.0, 0.0, 0.0, 0.0, point.lat, wrapped(point.lon), point.altitude_m.unwrap_or(0.0)],
    }
}

/// The items of the route, or else of the track, or else of the points.
pub fn route(set: &ShapeSet, max_items: usize, notes: &mut Vec<String>) -> Result<Vec<Item>, FormatError> {
    let kinds = [ShapeKind::Route, ShapeKind::Track, ShapeKind::Points];
    // Points beside polygons are their labels.
    let has_polygons = set.shapes.iter().any(|shape| shape.kind.is_polygon());
    let lines = first_of(set, &kinds[..if has_polygons { 2 } else { 3 }]);
    if lines.len() > 1 {
        return Err(fault("", format!("a mission is one route, and there are {}; pick one", lines.len())));
    }
    if set.shapes.iter().filter(|shape| kinds.contains(&shape.kind)).count() > lines.len() {
        notes.push("A mission is one route, so other tracks and points were left out.".to_owned());
    }
    let Some(line) = lines.first() else { return Ok(Vec::new()) };
    if line.parts.len() > 1 {
        notes.push(format!("The {} parts of the route were joined in order.", line.parts.len()));
    }
    // A speed over the ground, with the throttle left as it is.
    let speed = |speed_m_s| Item {
        command: item::CHANGE_SPEED,
        frame: item::NO_FRAME,
        params: [1.0, speed_m_s, -1.0, 0.0, 0.0, 0.0, 0.0],
    };
    let mut items = Vec::from_iter(line.speed_m_s.filter(|&speed_m_s| speed_m_s > 0.0).map(speed));
    let points = fitted(line, max_items.saturating_sub(items.len() + 1), notes);
    items.extend(points.iter().map(|point| item_at(item::WAYPOINT, point, line.altitude_base)));
    if items.len() + 1 > max_items {
        let count = items.len() + 1;
        notes.push(format!("The mission has {count} items, and an autopilot may hold only {max_items}. Split it."));
    }
    Ok(items)
}

/// The ends of survey lines, and a route's changes of altitude, stay exactly where they are.
fn fitted(line: &NamedShape, room: usize, notes: &mut Vec<String>) -> Vec<Vertex> {
    let all: Vec<Vertex> = line.points().cloned().collect();
    if all.len() <= room || !line.kind.is_line() {
        return all;
    }
    let is_pinned = |at: usize| {
        let climbs = |other: &Vertex| line.kind == ShapeKind::Route && other.altitude_m != all[at].altitude_m;
        all[at].leg != all[at + 1].leg || climbs(&all[at - 1]) || climbs(&all[at + 1])
    };
    let (mut kept, mut off_m) = (Vec::new(), 0.0);
    for tolerance_m in TOLERANCES_M {
        (kept, off_m) = (thinned(&all, is_pinned, tolerance_m), tolerance_m);
        if kept.len() <= room {
            break;
        }
    }
    if kept.len() < all.len() {
        let (before, after) = (all.len(), kept.len());
        notes.push(format!(
            "For the autopilot, {before} waypoints were thinned to {after}, within {off_m} m of the route."
        ));
    }
    kept
}

pub fn fence(set: &ShapeSet, route: &[Item], notes: &mut Vec<String>) -> Vec<FenceZone> {
    let parts = |kind| first_of(set, &[kind]).into_iter().flat_map(|shape| &shape.parts).collect::<Vec<&ShapePart>>();
    let (areas, skips, keep_outs) = (parts(ShapeKind::Area), parts(ShapeKind::Skip), parts(ShapeKind::KeepOut));
    // A planned survey has its fence as a hole in a keep-out zone. As an exclusion, that zone would cover the route.
    let hole_with_route = |zone: &ShapePart| zone.holes.iter().find(|hole| is_visited(hole, route)).cloned();
    let (surrounds, keep_outs): (Vec<&ShapePart>, Vec<&ShapePart>) =
        keep_outs.into_iter().partition(|zone| hole_with_route(zone).is_some());
    let clearings: Vec<ShapePart> = surrounds.into_iter().filter_map(hole_with_route).map(ShapePart::of).collect();
    let mut inclusions = parts(ShapeKind::Fence);
    inclusions.extend(&clearings);
    let holes: Vec<_> = inclusions.iter().chain(&areas).flat_map(|part| &part.holes).collect();
    let holds_route = || areas.len() == 1 && set.outside == Zone::KeepOut && is_well_inside(route, &areas[0].points);
    if inclusions.is_empty() && (route.is_empty() || holds_route()) {
        inclusions = areas;
    } else if !areas.is_empty() {
        let why =
            if inclusions.is_empty() { "the route does not keep clear inside it" } else { "there is a fence already" };
        notes.push(format!("The area's outline was left out. It is not made a fence, because {why}."));
    }
    if inclusions.len() > 1 {
        notes.push(
            "There are several inclusion fences. ArduPilot keeps to where they all overlap, unless set not to.".into(),
        );
    }
    if !skips.is_empty() || keep_outs.iter().any(|part| !part.holes.is_empty()) {
        notes.push("An autopilot has no skip zones, nor holes in keep-out zones, so those were left out.".to_owned());
    }
    let exclusions = keep_outs.iter().map(|part| &part.points).chain(holes).map(|ring| (ring, false));
    let zone = |(ring, is_inclusion): (&Vec<Vertex>, bool)| {
        let outline = match as_circle(ring, is_inclusion) {
            Some((centre, radius_m)) => Outline::Circle(within_180(centre), radius_m),
            None => Outline::Polygon(ring.iter().map(|corner| within_180(corner.position())).collect()),
        };
        FenceZone { is_inclusion, outline }
    };
    let zones: Vec<FenceZone> =
        inclusions.iter().map(|part| (&part.points, true)).chain(exclusions).map(zone).collect();
    let corners: usize =
        zones.iter().map(|zone| if let Outline::Polygon(ring) = &zone.outline { ring.len() } else { 1 }).sum();
    if corners > FENCE_CORNERS {
        notes.push(format!("The fence has {corners} corners, and an autopilot may hold only about {FENCE_CORNERS}."));
    }
    zones
}

/// Judged by a sample of the waypoints, since some may lie on the ring itself.
fn is_visited(ring: &[Vertex], route: &[Item]) -> bool {
    const SAMPLES: usize = 50;
    let mut sample = route.iter().step_by(route.len() / SAMPLES + 1).filter(|item| item.command == item::WAYPOINT);
    sample.any(|it| contains(ring, LatLon::new(it.params[4], it.params[5]).unwrapped_near(ring[0].lon)))
}

fn is_well_inside(route: &[Item], ring: &[Vertex]) -> bool {
    const MOST_COMPARISONS: usize = 20_000_000;
    let waypoints = route.iter().filter(|item| item.command == item::WAYPOINT);
    let places: Vec<LatLon> =
        waypoints.map(|it| LatLon::new(it.params[4], it.params[5]).unwrapped_near(ring[0].lon)).collect();
    let is_clear = |[from, to]: [LatLon; 2], (a, b): (&Vertex, &Vertex)| {
        let (a, b) = (a.position(), b.position());
        let is_left =
            |p: LatLon, q: LatLon, r: LatLon| (q.lon - p.lon) * (r.lat - p.lat) > (q.lat - p.lat) * (r.lon - p.lon);
        let crosses = is_left(from, to, a) != is_left(from, to, b) && is_left(a, b, from) != is_left(a, b, to);
        let gaps_m = [distance_to_edge_m(from, a, b), distance_to_edge_m(to, a, b), distance_to_edge_m(a, from, to)];
        !crosses && gaps_m.iter().all(|&gap_m| gap_m >= FENCE_MARGIN_M)
    };
    places.len() * ring.len() <= MOST_COMPARISONS
        && places.first().is_some_and(|&first| contains(ring, first))
        && places.windows(2).all(|leg| edges(ring).all(|edge| is_clear([leg[0], leg[1]], edge)))
}

pub fn rally_points(set: &ShapeSet) -> Vec<Item> {
    let lists = first_of(set, &[ShapeKind::Rally]).into_iter();
    lists.flat_map(|list| list.points().map(|point| item_at(item::RALLY_POINT, point, list.altitude_base))).collect()
}
