//! The 180th meridian. Inside Leadline a shape runs on past it; most files want longitudes within it.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{NamedShape, ShapePart, Vertex};

use super::geometry::{contains, edges, signed_area};

pub fn wrapped(lon: f64) -> f64 {
    if lon.abs() <= 180.0 { lon } else { (lon + 180.0).rem_euclid(360.0) - 180.0 }
}

/// Makes every edge go the short way round, and joins lines that were cut at the meridian.
pub fn unwrap(shape: &mut NamedShape) {
    if shape.kind.is_line() {
        join_lines(&mut shape.parts);
    }
    for part in &mut shape.parts {
        if !shape.kind.is_polygon() && !shape.kind.is_line() {
            part.points.iter_mut().for_each(|point| point.lon = wrapped(point.lon));
            continue;
        }
        let Some(start) = part.points.first().map(|first| wrapped(first.lon)) else { continue };
        unwrap_points(&mut part.points, start, shape.kind.is_polygon());
        let [west, east] = span(&part.points);
        part.holes.iter_mut().for_each(|hole| unwrap_points(hole, (west + east) / 2.0, true));
    }
}

fn unwrap_points(points: &mut [Vertex], near: f64, is_ring: bool) {
    let next = |last: &mut f64, point: &Vertex| {
        *last = point.position().unwrapped_near(*last).lon;
        Some(*last)
    };
    let lons: Vec<f64> = points.iter().scan(near, next).collect();
    let (Some(&first), Some(&last)) = (lons.first(), lons.last()) else { return };
    // A ring round a pole or the whole earth has no short way, and a voyage round the world no room to run on.
    let girdles = is_ring && ((last - first).abs() > 180.0 || lons.iter().all(|&lon| lon == first));
    if !girdles && lons.iter().all(|lon| lon.abs() <= 360.0) {
        points.iter_mut().zip(lons).for_each(|(point, lon)| point.lon = lon);
    }
}

fn span(points: &[Vertex]) -> [f64; 2] {
    points.iter().fold([f64::MAX, f64::MIN], |[west, east], point| [west.min(point.lon), east.max(point.lon)])
}

fn join_lines(parts: &mut Vec<ShapePart>) {
    parts.dedup_by(|next, line| {
        let ([.., before, end], [start, after, ..]) = (line.points.as_slice(), next.points.as_slice()) else {
            return false;
        };
        if end.lon.abs() != 180.0 || start.lon != -end.lon || start.lat != end.lat {
            return false;
        }
        let after = Vertex { lon: after.position().unwrapped_near(before.lon).lon, ..after.clone() };
        if end.name.is_none() && (crossing(before, &after, end.lon).lat - end.lat).abs() < 1e-8 {
            line.points.pop();
        }
        line.points.extend(next.points.drain(1..));
        true
    });
}

fn crossing(from: &Vertex, to: &Vertex, lon: f64) -> Vertex {
    let between =
        |from_value: f64, to_value: f64| from_value + (to_value - from_value) * (lon - from.lon) / (to.lon - from.lon);
    let altitude_m = from.altitude_m.zip(to.altitude_m).map(|(from_m, to_m)| between(from_m, to_m));
    Vertex { altitude_m, leg: to.leg, ..LatLon::new(between(from.lat, to.lat), lon).into() }
}

/// An unwrapped part in pieces that each lie within ±180 degrees, as RFC 7946 asks.
pub fn cut(part: &ShapePart, is_polygon: bool) -> Vec<ShapePart> {
    let [west, east] = span(&part.points);
    let seam = if east > 180.0 { 180.0 } else { -180.0 };
    let mut pieces = match is_polygon {
        _ if east <= 180.0 && west >= -180.0 => return vec![part.clone()],
        true => [1.0, -1.0].into_iter().flat_map(|side| clip(part, seam, side * seam.signum())).collect(),
        false => cut_line(&part.points, seam),
    };
    for piece in &mut pieces {
        let [west, east] = span(&piece.points);
        let middle = (west + east) / 2.0;
        for point in piece.holes.iter_mut().flatten().chain(&mut piece.points) {
            point.lon += wrapped(middle).round() - middle.round();
        }
    }
    pieces
}

fn cut_line(points: &[Vertex], seam: f64) -> Vec<ShapePart> {
    let (mut pieces, mut piece, mut side) = (Vec::new(), Vec::<Vertex>::new(), None);
    for point in points {
        let is_east = (point.lon != seam).then_some(point.lon > seam).or(side);
        if let Some(last) = piece.last().filter(|_| side.is_some() && is_east != side) {
            let at = crossing(last, point, seam);
            if last.lon != seam {
                piece.push(at.clone());
            }
            pieces.push(ShapePart::of(std::mem::replace(&mut piece, vec![at])));
        }
        piece.push(point.clone());
        side = is_east;
    }
    pieces.push(ShapePart::of(piece));
    pieces
}

/// What lies west of the seam if `side` is 1, and east of it if -1.
fn clip(part: &ShapePart, seam: f64, side: f64) -> Vec<ShapePart> {
    let is_in = |point: &Vertex| (seam - point.lon) * side > 0.0;
    let (mut outlines, mut holes, mut arcs) = (Vec::new(), Vec::new(), Vec::<Vec<Vertex>>::new());
    for (index, ring) in part.rings().enumerate() {
        let mut ring = ring.clone();
        if (signed_area(&ring) > 0.0) != (index == 0) {
            ring.reverse();
        }
        let Some(outside) = ring.iter().position(|point| !is_in(point)) else {
            if index == 0 {
                outlines.push(ring)
            } else {
                holes.push(ring)
            }
            continue;
        };
        ring.rotate_left(outside);
        for (from, to) in edges(&ring) {
            match (is_in(from), is_in(to), arcs.last_mut()) {
                (false, true, _) => arcs.push(vec![crossing(from, to, seam), to.clone()]),
                (true, true, Some(arc)) => arc.push(to.clone()),
                (true, false, Some(arc)) => arc.push(crossing(from, to, seam)),
                _ => {}
            }
        }
    }
    // With the inside on the left, ends and starts alternate along the seam, so the nth end leads to the nth start.
    let in_order = |lat: fn(&[Vertex]) -> f64| {
        let mut order: Vec<usize> = (0..arcs.len()).collect();
        order.sort_by(|&a, &b| lat(&arcs[a]).total_cmp(&lat(&arcs[b])));
        order
    };
    let mut next = vec![0; arcs.len()];
    for (end, start) in in_order(|arc| arc[arc.len() - 1].lat).into_iter().zip(in_order(|arc| arc[0].lat)) {
        next[end] = start;
    }
    for mut at in 0..arcs.len() {
        let mut outline = Vec::new();
        while !arcs[at].is_empty() {
            outline.append(&mut arcs[at]);
            at = next[at];
        }
        outlines.extend((!outline.is_empty()).then_some(outline));
    }
    let with_holes = |points: Vec<Vertex>| {
        let is_inside = |hole: &mut Vec<Vertex>| hole.first().is_some_and(|first| contains(&points, first.position()));
        ShapePart { holes: holes.extract_if(.., is_inside).collect(), points }
    };
    outlines.into_iter().map(with_holes).collect()
}
