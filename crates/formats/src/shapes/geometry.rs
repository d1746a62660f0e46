//! The little geometry that reading and writing need. Planning has the exact kind.

use std::f64::consts::{PI, TAU};

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{NamedShape, Vertex};

const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
const MEAN_RADIUS_M: f64 = 6_371_008.8;
pub const CIRCLE_CORNERS: usize = 32;

/// Metres to a degree east and to a degree north.
fn scale_m(lat: f64) -> [f64; 2] {
    let (sin, cos) = lat.to_radians().sin_cos();
    let squeeze = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across_m = EQUATOR_RADIUS_M / squeeze.sqrt();
    [across_m * cos, across_m * (1.0 - ECCENTRICITY_SQUARED) / squeeze].map(|radius_m| radius_m * PI / 180.0)
}

/// East and north, for places that are near each other.
fn offset_m(from: LatLon, to: LatLon) -> [f64; 2] {
    let [east_m, north_m] = scale_m(from.lat);
    [(to.unwrapped_near(from.lon).lon - from.lon) * east_m, (to.lat - from.lat) * north_m]
}

pub fn distance_m(from: LatLon, to: LatLon) -> f64 {
    let to = to.unwrapped_near(from.lon);
    let (east, north) = (to.lon - from.lon, to.lat - from.lat);
    if east.hypot(north) < 2.0 {
        let [east_m, north_m] = scale_m((from.lat + to.lat) / 2.0);
        return (east * east_m).hypot(north * north_m);
    }
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let chord = haversine(north) + from.lat.to_radians().cos() * to.lat.to_radians().cos() * haversine(east);
    2.0 * MEAN_RADIUS_M * chord.sqrt().min(1.0).asin()
}

pub fn distance_to_edge_m(place: LatLon, from: LatLon, to: LatLon) -> f64 {
    let ([x, y], [east, north]) = (offset_m(from, place), offset_m(from, to));
    let along = ((x * east + y * north) / (east * east + north * north).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (x - along * east).hypot(y - along * north)
}

pub fn edges(ring: &[Vertex]) -> impl Iterator<Item = (&Vertex, &Vertex)> {
    ring.iter().zip(ring.iter().cycle().skip(1))
}

/// Along its lines, within 0.5%.
pub fn length_m(shape: &NamedShape) -> f64 {
    let legs = shape.parts.iter().flat_map(|part| part.points.windows(2));
    legs.map(|leg| distance_m(leg[0].position(), leg[1].position())).sum()
}

/// Inside its outlines and outside its holes, within 1%.
pub fn area_m2(shape: &NamedShape) -> f64 {
    let ring_m2 = |ring: &Vec<Vertex>| {
        let Some(first) = ring.first() else { return 0.0 };
        let height = |point: &Vertex| point.lat.to_radians().sin() - first.lat.to_radians().sin();
        let swept: f64 = edges(ring).map(|(a, b)| (b.lon - a.lon).to_radians() * (height(a) + height(b)) / 2.0).sum();
        swept.abs() * MEAN_RADIUS_M * MEAN_RADIUS_M
    };
    shape.parts.iter().map(|part| ring_m2(&part.points) - part.holes.iter().map(ring_m2).sum::<f64>()).sum()
}

/// In the ring's own coordinates. Anticlockwise is positive.
pub fn signed_area(ring: &[Vertex]) -> f64 {
    let Some(first) = ring.first() else { return 0.0 };
    edges(ring).map(|(a, b)| (a.lon - b.lon) * ((a.lat + b.lat) / 2.0 - first.lat)).sum()
}

/// In the ring's own coordinates.
pub fn contains(ring: &[Vertex], LatLon { lat, lon }: LatLon) -> bool {
    let crosses = |(a, b): &(&Vertex, &Vertex)| {
        (a.lat > lat) != (b.lat > lat) && lon < a.lon + (lat - a.lat) / (b.lat - a.lat) * (b.lon - a.lon)
    };
    edges(ring).filter(crosses).count() % 2 == 1
}

/// How much further out the corners of a polygon round a circle lie than its sides.
fn corner_reach() -> f64 {
    1.0 / (PI / CIRCLE_CORNERS as f64).cos()
}

/// A polygon that errs on the safe side: inside a circle to stay in, and round one to keep out of.
pub fn circle(centre: LatLon, radius_m: f64, is_inclusion: bool) -> Vec<Vertex> {
    let reach_m = if is_inclusion { radius_m } else { radius_m * corner_reach() };
    let [east_m, north_m] = scale_m(centre.lat);
    let corner = |index: usize| {
        let (sin, cos) = (TAU * index as f64 / CIRCLE_CORNERS as f64).sin_cos();
        LatLon::new(centre.lat + reach_m * sin / north_m, centre.lon + reach_m * cos / east_m).into()
    };
    (0..CIRCLE_CORNERS).map(corner).collect()
}

/// The centre and radius from which [`circle`] made a ring, if it did.
pub fn as_circle(ring: &[Vertex], is_inclusion: bool) -> Option<(LatLon, f64)> {
    let (first, opposite) = (ring.first()?, ring.get(CIRCLE_CORNERS / 2).filter(|_| ring.len() == CIRCLE_CORNERS)?);
    let centre = LatLon::new((first.lat + opposite.lat) / 2.0, (first.lon + opposite.lon) / 2.0);
    let span_m = |from: LatLon, to: &Vertex| {
        let [east_m, north_m] = offset_m(from, to.position());
        east_m.hypot(north_m)
    };
    let reach_m = span_m(centre, first);
    let side_m = 2.0 * reach_m * (PI / CIRCLE_CORNERS as f64).sin();
    let is_regular = edges(ring).all(|(a, b)| {
        (span_m(centre, a) - reach_m).abs() < 0.005 && (span_m(a.position(), b) / side_m - 1.0).abs() < 0.05
    });
    let radius_m = if is_inclusion { reach_m } else { reach_m / corner_reach() };
    is_regular.then(|| (centre, (radius_m * 1000.0).round() / 1000.0))
}

/// Douglas and Peucker's method: which points keep a line within `tolerance_m`. Those that are `pinned` always stay.
pub fn thinned(points: &[Vertex], pinned: impl Fn(usize) -> bool, tolerance_m: f64) -> Vec<Vertex> {
    // The method is quadratic on a zigzag, so it is given no longer stretch than this.
    const LONGEST_STRETCH: usize = 1000;
    let is_fixed = |index: usize| index.is_multiple_of(LONGEST_STRETCH) || index + 1 == points.len() || pinned(index);
    let mut kept: Vec<usize> = (0..points.len()).filter(|&index| is_fixed(index)).collect();
    let mut stretches: Vec<(usize, usize)> = kept.windows(2).map(|ends| (ends[0], ends[1])).collect();
    while let Some((from, to)) = stretches.pop() {
        let off_m =
            |at: usize| distance_to_edge_m(points[at].position(), points[from].position(), points[to].position());
        let furthest = (from + 1..to).map(|at| (off_m(at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, at)) = furthest.filter(|&(off_m, _)| off_m > tolerance_m) {
            kept.push(at);
            stretches.extend([(from, at), (at, to)]);
        }
    }
    kept.sort_unstable();
    kept.into_iter().map(|index| points[index].clone()).collect()
}
