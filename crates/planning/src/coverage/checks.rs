//! Refuses, at once and with the cause, what cannot be planned.

use leadline_protocol::{PlanOptions, Swath};

use super::Site;
use crate::geometry::{Edge, EdgeGrid, Region, Ring, bounding_box, nearest_on_edge, ring_edges, signed_area};
use crate::{PlanError, Point};

const MAX_VERTICES: usize = 200_000;
/// Beyond this a flat map no longer keeps the spacing to 1%.
const MAX_DIAMETER_M: f64 = 2_000_000.0;
/// Planar coordinates beyond this are no grid on earth, and would lose their millimetres.
const MAX_COORDINATE_M: f64 = 1e8;
/// Survey lines, each counted once for every stretch of water that it crosses.
pub const MAX_LINES: f64 = 20_000.0;

pub fn check_options(options: &PlanOptions) -> Result<(), PlanError> {
    let swath = options.swath.into_iter().flat_map(|swath| {
        // Any more, and the lines would close up to nothing.
        let most_astray_m = (49.0 * Swath { cross_track_m: 0.0, ..swath }.spacing_m()).floor() / 100.0;
        [
            ("field of view", swath.fov_deg, 1.0, 170.0, "degrees"),
            ("altitude", swath.altitude_m, 0.01, 20_000.0, "m"),
            ("overlap", swath.overlap_pct, 0.0, 95.0, "percent"),
            ("cross-track error", swath.cross_track_m, 0.0, most_astray_m, "m"),
        ]
    });
    let endurance = options.endurance_s.map(|endurance_s| ("endurance", endurance_s, 0.0, 1e9, "s"));
    let ranges = [
        ("line spacing", options.line_spacing_m(), 0.01, 100_000.0, "m"),
        ("turn radius", options.turn_radius_m, 0.0, 100_000.0, "m"),
        ("clearance", options.clearance_m, 0.0, 100_000.0, "m"),
        ("speed", options.speed_m_s, 0.01, 1000.0, "m/s"),
        ("acceleration", options.acceleration_m_s2, 0.001, 1000.0, "m/s²"),
    ];
    match swath.chain(ranges).chain(endurance).find(|&(_, value, least, most, _)| !(least..=most).contains(&value)) {
        Some((name, value, least, most, unit)) => {
            Err(PlanError::new(format!("the {name} is {value} {unit}, but it must be from {least} to {most} {unit}")))
        }
        None => Ok(()),
    }
}

pub fn check_site(site: &Site) -> Result<(), PlanError> {
    if site.area.is_empty() {
        return Err(PlanError::new("there is no area to survey; draw or load one"));
    }
    let vertices = site.points().count();
    if vertices > MAX_VERTICES {
        return Err(PlanError::new(format!(
            "the area has {vertices} corners, and the limit is {MAX_VERTICES}; simplify it"
        )));
    }
    if let Some(point) = site.points().find(|point| !point.iter().all(|value| value.abs() < MAX_COORDINATE_M)) {
        return Err(PlanError::new(format!("x {}, y {} is not a usable position in metres", point.x, point.y)));
    }
    // A tangle in the ground that is singled out to be seen does no harm, so that is not checked.
    for (kind, shapes) in
        [("polygon", &site.area), ("skip zone", &site.skip_zones), ("keep-out zone", &site.keep_out_zones)]
    {
        for (number, shape) in (1..).zip(shapes) {
            let is_sole_polygon = kind == "polygon" && shapes.len() == 1;
            let of_shape = if is_sole_polygon { String::new() } else { format!(" of {kind} {number}") };
            for (index, ring) in shape.rings().enumerate() {
                let name = if index == 0 { "the outline".to_owned() } else { format!("hole {index}") };
                check_ring(ring, &(name + &of_shape))?;
            }
        }
    }
    Ok(())
}

pub fn check_size(site: &Site, target: &Region) -> Result<(), PlanError> {
    if target.is_empty() && !Region::from_shapes(&site.area).is_empty() {
        return Err(PlanError::new(
            "there is nothing to see: zones cover the area, or the ground asked for is outside it",
        ));
    } else if target.is_empty() {
        return Err(PlanError::new("the area has no water in it: its outline is flat, or its holes fill it"));
    }
    let diameter_m = bounding_box(site.points()).map_or(0.0, |[low, high]| (high - low).norm());
    if diameter_m > MAX_DIAMETER_M {
        let (size_km, limit_km) = (diameter_m / 1000.0, MAX_DIAMETER_M / 1000.0);
        return Err(PlanError::new(format!("the area is {size_km:.0} km across, and the limit is {limit_km} km")));
    }
    Ok(())
}

/// `breadth_m` is the sum over all edges of how far they reach across the lines, so each line is in it twice.
pub fn check_line_count(breadth_m: f64, spacing_m: f64) -> Result<(), PlanError> {
    let lines = breadth_m / (2.0 * spacing_m);
    if lines > MAX_LINES {
        let least_m = (spacing_m * lines / MAX_LINES * 100.0).ceil() / 100.0;
        return Err(PlanError::new(format!(
            "a spacing of {spacing_m} m needs about {lines:.0} lines, and the limit is {MAX_LINES}; \
             use {least_m} m or more, or a smaller area"
        )));
    }
    Ok(())
}

fn check_ring(ring: &Ring, name: &str) -> Result<(), PlanError> {
    let edges: Vec<Edge> = ring_edges(ring).filter(|[from, to]| from != to).collect();
    if edges.len() < 3 {
        let cause = format!("{name} needs at least three different corners");
        return Err(ring.first().map_or_else(|| PlanError::new(&cause), |&point| PlanError::at_point(&cause, point)));
    }
    let grid = EdgeGrid::new(edges.iter().copied());
    let crossing = edges.iter().find_map(|&edge| grid.find_near(edge, |_, other| proper_crossing(edge, other)));
    match crossing.or_else(|| crossing_at_a_corner(ring, &edges, &grid)) {
        Some(point) => Err(PlanError::at_point(format!("{name} crosses itself; move a corner to untangle it"), point)),
        None => Ok(()),
    }
}

/// Edges that only touch, or cross by less than a projection's rounding, do not count.
fn proper_crossing(first: Edge, second: Edge) -> Option<Point> {
    const ROUNDING_M: f64 = 1e-4;
    let straddles = |[from, to]: Edge, other: Edge| {
        let [near, far] = other.map(|end| (to - from).normalize().perp(&(end - from)));
        (near * far < 0.0 && near.abs().min(far.abs()) > ROUNDING_M).then_some(near / (near - far))
    };
    straddles(second, first)?;
    straddles(first, second).map(|fraction| second[0] + (second[1] - second[0]) * fraction)
}

/// A figure of eight can cross exactly at one of its corners. Its lobes then cancel in the signed area.
fn crossing_at_a_corner(ring: &Ring, edges: &[Edge], grid: &EdgeGrid) -> Option<Point> {
    let enclosed_m2 = Region::inside_rings([ring]).area_m2();
    if (enclosed_m2 - signed_area(ring).abs()).abs() <= 1e-3 * enclosed_m2 + 1e-6 {
        return None;
    }
    edges.iter().enumerate().find_map(|(index, &[corner, _])| {
        grid.find_near([corner; 2], |other, edge| {
            let adjoins = other == index || (other + 1) % edges.len() == index;
            (!adjoins && (nearest_on_edge(edge, corner) - corner).norm() < 1e-3).then_some(corner)
        })
    })
}
