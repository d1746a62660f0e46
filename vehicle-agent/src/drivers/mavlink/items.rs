//! A plan as an autopilot's mission and fence, and back.

use leadline_formats::mavlink::messages::{MissionItemInt, position_of};
use leadline_planning::{
    Point,
    geodesy::{LocalFrame, distance_m, heading_vector},
    geometry::{Edge, EdgeGrid, Region, Ring, Shape, nearest_on_edge, ring_edges},
};
use leadline_program::Vertical;
use leadline_protocol::{Area, Hull, LatLon, Leg, Plan, PlanOptions, Polygon, Waypoint, Zone};

use super::MavlinkConfig;

const WAYPOINT: u16 = 16;
/// A waypoint, the loiters, landing and a spline's waypoint.
const PLACES: [u16; 7] = [WAYPOINT, 17, 18, 19, 21, 31, 82];
const CHANGE_SPEED: u16 = 178;
const GROUND_SPEED: f32 = 1.0;
const INCLUSION_CORNER: u16 = 5001;
const EXCLUSION_CORNER: u16 = 5002;
const INCLUSION_CIRCLE: u16 = 5003;
const EXCLUSION_CIRCLE: u16 = 5004;
const ABOVE_SEA_LEVEL: u8 = 0;
const ABOVE_HOME: u8 = 3;
const ABOVE_TERRAIN: u8 = 10;
/// The autopilot counts a polygon's corners in a byte.
const MOST_CORNERS: usize = 255;
const CIRCLE_CORNERS: u32 = 36;

pub struct Cargo {
    pub mission: Vec<MissionItemInt>,
    /// Empty for a plan with no shore and no zones.
    pub fence: Vec<MissionItemInt>,
    pub crosses_fence: bool,
}

fn item(command: u16, place: LatLon) -> MissionItemInt {
    let LatLon { lat, lon } = place.unwrapped_near(0.0);
    let [lat_e7, lon_e7] = [lat, lon].map(|degrees| (degrees * 1e7).round() as i32);
    MissionItemInt { command, lat_e7, lon_e7, frame: ABOVE_SEA_LEVEL, continues: 1, ..MissionItemInt::default() }
}

/// Compares what ArduPilot stores of the items that [`pack`] makes.
pub fn is_same(sent: &MissionItemInt, read: &MissionItemInt) -> bool {
    let is_near = |a: f32, b: f32| (a - b).abs() < 0.011;
    let is_there = (sent.lat_e7, sent.lon_e7) == (read.lat_e7, read.lon_e7);
    // Each frame has a second number, for whole-number positions.
    let is_level =
        matches!((sent.frame, read.frame), (ABOVE_HOME, 6) | (ABOVE_TERRAIN, 11)) || sent.frame == read.frame;
    sent.command == read.command
        && match sent.command {
            CHANGE_SPEED => is_near(sent.params[1], read.params[1]),
            WAYPOINT => is_there && is_level && is_near(sent.height_m, read.height_m),
            _ => is_there && is_near(sent.params[0], read.params[0]),
        }
}

/// `vertical` is where a submarine is to fly it.
pub fn pack(plan: &Plan, vertical: Vertical, config: &MavlinkConfig) -> Result<Cargo, String> {
    let first =
        plan.waypoints.first().ok_or("The plan has no waypoints, and an autopilot can only follow waypoints.")?;
    let (frame, tolerance_m) = (LocalFrame::new(first.position()), config.tolerance_m);
    let too_many = |what: &str, most: u16, remedy: &str| {
        format!(
            "The {what} needs more than the {most} items that the autopilot holds, even thinned to {tolerance_m} m. {remedy}, or raise tolerance_m. Leadline can steer the plan without an upload."
        )
    };
    let rings = fence_rings(&plan.area, &frame, config)
        .ok_or_else(|| too_many("fence", config.most_fence_points, "Simplify the area and its zones"))?;
    let corners = rings.iter().flat_map(|(command, ring)| {
        let params = [ring.len() as f32, 0.0, 0.0, 0.0];
        ring.iter().map(move |corner| MissionItemInt { params, ..item(*command, frame.to_lat_lon(*corner)) })
    });

    let edges = EdgeGrid::new(rings.iter().flat_map(|(_, ring)| ring_edges(ring)));
    let crosses = |edge: Edge| !rings.is_empty() && edges.blocks(edge);
    let route: Vec<Point> = plan.waypoints.iter().map(|waypoint| frame.to_local(waypoint.position())).collect();
    // Home and the speed take an item each.
    let kept = thin(&route, tolerance_m, usize::from(config.most_mission_items).saturating_sub(2), crosses)
        .ok_or_else(|| too_many("route", config.most_mission_items, "Split the area, widen the spacing"))?;
    let is_shut_out = |(command, ring): &(u16, Ring)| {
        Region::inside_rings([ring]).contains(route[0]) == (*command == EXCLUSION_CORNER)
    };
    let crosses_fence =
        rings.iter().any(is_shut_out) || kept.windows(2).any(|pair| crosses([route[pair[0]], route[pair[1]]]));

    let (height_frame, height_m) = match vertical {
        Vertical::DepthM(depth_m) => (ABOVE_HOME, 0.0 - depth_m as f32),
        Vertical::AltitudeM(altitude_m) => (ABOVE_TERRAIN, altitude_m as f32),
    };
    let params = [GROUND_SPEED, plan.options.speed_m_s as f32, -1.0, 0.0];
    let start = [item(WAYPOINT, first.position()), MissionItemInt { params, ..item(CHANGE_SPEED, LatLon::default()) }];
    let waypoints = kept.iter().map(|index| MissionItemInt {
        frame: height_frame,
        height_m,
        ..item(WAYPOINT, plan.waypoints[*index].position())
    });
    Ok(Cargo { mission: start.into_iter().chain(waypoints).collect(), fence: corners.collect(), crosses_fence })
}

/// `None` if they do not fit. The frame's origin is the start of the route.
fn fence_rings(area: &Area, frame: &LocalFrame, config: &MavlinkConfig) -> Option<Vec<(u16, Ring)>> {
    let region = |polygons: &[Polygon]| Region::from_shapes(&frame.to_shapes(polygons));
    let water = Region::unite([region(&area.polygons), region(&area.skip_zones)]);
    let mut pieces: Vec<_> = water.shapes().iter().collect();
    let mut rings = Vec::new();
    if area.outside == Zone::KeepOut {
        // ArduPilot keeps a vehicle inside every inclusion polygon at once, so only the route's own piece is given.
        let distance_m = |piece: &Shape| piece.distance_m(Point::origin());
        pieces.sort_by(|a, b| distance_m(a).total_cmp(&distance_m(b)));
        pieces.truncate(1);
        rings.extend(pieces.iter().map(|piece| (INCLUSION_CORNER, &piece.outline)));
    }
    let zones = region(&area.keep_out_zones);
    let holes = pieces.iter().flat_map(|piece| &piece.holes);
    rings.extend(holes.chain(zones.shapes().iter().map(|zone| &zone.outline)).map(|ring| (EXCLUSION_CORNER, ring)));

    let mut room = usize::from(config.most_fence_points);
    let thinned = rings.into_iter().map(|(command, ring)| {
        let closed: Vec<_> = ring.iter().chain(ring.first()).copied().collect();
        let kept = thin(&closed, config.tolerance_m, MOST_CORNERS + 1, |_| false)?;
        // A zone narrower than the tolerance must not vanish.
        let ring = if kept.len() > 3 { kept[1..].iter().map(|index| closed[*index]).collect() } else { ring.clone() };
        room = room.checked_sub(ring.len()).filter(|_| ring.len() <= MOST_CORNERS)?;
        Some((command, ring))
    });
    thinned.collect()
}

/// Douglas and Peucker's method: the indices of the points to keep, or `None` if there are more than `most`. It takes no
/// short cut that `is_barred`, and keeps the ends of a line that doubles back on itself.
fn thin(points: &[Point], tolerance_m: f64, most: usize, is_barred: impl Fn(Edge) -> bool) -> Option<Vec<usize>> {
    let (mut kept, mut spans) = (vec![0], vec![(0, points.len().checked_sub(1)?)]);
    while let Some((first, last)) = spans.pop() {
        let chord = [points[first], points[last]];
        let mut reached = chord[0];
        let stray_m = |index: usize| {
            let foot = nearest_on_edge(chord, points[index]);
            if (foot - chord[0]).norm_squared() > (reached - chord[0]).norm_squared() {
                reached = foot;
            }
            ((points[index] - reached).norm(), index)
        };
        match (first + 1..last).map(stray_m).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((stray_m, index)) if stray_m > tolerance_m || (stray_m > 0.01 && is_barred(chord)) => {
                spans.extend([(index, last), (first, index)]);
            }
            _ => kept.push(last),
        }
        if kept.len() + spans.len() > most {
            return None;
        }
    }
    Some(kept)
}

/// The error is a clause.
pub fn unpack(mission: &[MissionItemInt], fence: &[MissionItemInt], hull: &Hull) -> Result<Plan, String> {
    let (mut waypoints, mut speed_m_s, mut left_out) = (Vec::new(), None, 0);
    for item in mission.iter().skip(1) {
        match position_of(item.lat_e7, item.lon_e7) {
            Some(place) if PLACES.contains(&item.command) => waypoints.push(Waypoint::new(place, Leg::Survey)),
            _ if item.command == CHANGE_SPEED && item.params[1] > 0.0 && speed_m_s.is_none() => {
                speed_m_s = Some((f64::from(item.params[1]) * 100.0).round() / 100.0);
            }
            _ => left_out += 1,
        }
    }
    if waypoints.len() < 2 {
        return Err(format!("a plan needs 2 waypoints, and the autopilot's mission has {}", waypoints.len()));
    }
    let speed_m_s = speed_m_s.unwrap_or(hull.cruise_speed_m_s).max(0.01).min(hull.max_speed_m_s);
    let length_m = waypoints.windows(2).map(|pair| distance_m(pair[0].position(), pair[1].position())).sum();
    let warning = format!("Items of the autopilot's mission that are not waypoints are left out: {left_out}.");
    Ok(Plan {
        name: "From the autopilot".to_owned(),
        area: area_of(fence, &LocalFrame::new(waypoints[0].position()))?,
        options: PlanOptions { speed_m_s, turn_radius_m: hull.turn_radius_m, ..PlanOptions::default() },
        waypoints,
        length_m,
        duration_s: length_m / speed_m_s,
        warnings: (left_out > 0).then_some(warning).into_iter().collect(),
        ..Plan::default()
    })
}

fn area_of(fence: &[MissionItemInt], frame: &LocalFrame) -> Result<Area, String> {
    let (mut inclusions, mut exclusions, mut rest) = (Vec::new(), Vec::new(), fence);
    while let Some(first) = rest.first() {
        let broken = || format!("item {} of the autopilot's fence does not begin a whole shape", first.seq);
        let point = |item: &MissionItemInt| position_of(item.lat_e7, item.lon_e7).map(|place| frame.to_local(place));
        let size = f64::from(first.params[0]);
        let (ring, used): (Option<Ring>, _) = match first.command {
            INCLUSION_CORNER | EXCLUSION_CORNER => {
                let corners = rest.get(..size as usize).filter(|corners| corners.len() >= 3).ok_or_else(broken)?;
                let corner = |item: &MissionItemInt| point(item).filter(|_| item.command == first.command);
                (corners.iter().map(corner).collect(), corners.len())
            }
            INCLUSION_CIRCLE | EXCLUSION_CIRCLE => {
                let step_deg = 360.0 / f64::from(CIRCLE_CORNERS);
                // The polygon errs on the safe side of the circle.
                let spread = if first.command == EXCLUSION_CIRCLE { (step_deg / 2.0).to_radians().cos() } else { 1.0 };
                let spokes = (0..CIRCLE_CORNERS).map(|step| heading_vector(f64::from(step) * step_deg) * size / spread);
                let centre = point(first).filter(|_| size > 0.0 && size < 1e6);
                (centre.map(|centre| spokes.map(|spoke| centre + spoke).collect()), 1)
            }
            _ => {
                rest = &rest[1..];
                continue;
            }
        };
        let is_inclusion = matches!(first.command, INCLUSION_CORNER | INCLUSION_CIRCLE);
        let shapes = if is_inclusion { &mut inclusions } else { &mut exclusions };
        shapes.push(Region::inside_rings([ring.ok_or_else(broken)?]));
        rest = &rest[used..];
    }
    let outside = if inclusions.is_empty() { Zone::Skip } else { Zone::KeepOut };
    // Polygons with no ground in common can only be meant as a union, which is an option of ArduPilot's.
    let common = inclusions.iter().cloned().reduce(|a, b| a.intersection(&b)).filter(|common| !common.is_empty());
    let water = common.unwrap_or_else(|| Region::unite(inclusions));
    let keep_out_zones = exclusions.iter().flat_map(|zone| frame.to_polygons(zone.shapes())).collect();
    Ok(Area { polygons: frame.to_polygons(water.shapes()), keep_out_zones, outside, ..Area::default() })
}
