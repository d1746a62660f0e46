//! The records of a `.shp` file, in its own coordinates.

use leadline_protocol::LatLon;
use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapePart, Vertex};

use crate::FormatError;
use crate::shapes::geometry::{contains, signed_area};
use crate::shapes::{MAX_POINTS, fault, too_many_points};

const HEADER_BYTES: usize = 100;
const BOX_BYTES: usize = 32;
/// Edges looked at in sorting a file's rings into outlines and holes: a few seconds' worth.
const MAX_NESTING_WORK: usize = 1_000_000_000;

pub fn is_shp(bytes: &[u8]) -> bool {
    bytes.starts_with(&9994_i32.to_be_bytes())
}

/// One for each row of the table, so a null shape is one with no parts.
pub fn records(bytes: &[u8]) -> Result<Vec<NamedShape>, FormatError> {
    let mut rest = bytes.get(HEADER_BYTES..).ok_or_else(|| fault("", "the .shp file is cut short in its header"))?;
    let (mut shapes, mut points, mut work) = (Vec::new(), 0, 0);
    // Some writers pad the file with zeros.
    while rest.iter().any(|&byte| byte != 0) {
        let place = format!("record {}", shapes.len() + 1);
        let cut_short = || fault(&place, "the .shp file is cut short or damaged");
        let (header, after) = rest.split_first_chunk::<8>().ok_or_else(cut_short)?;
        let words = u32::from_be_bytes([header[4], header[5], header[6], header[7]]) as usize;
        let content;
        (content, rest) = after.split_at_checked(words.saturating_mul(2)).ok_or_else(cut_short)?;
        let code = count(content, 0).ok_or_else(cut_short)?;
        // The forms with Z and with M are 10 and 20 more.
        let kind = match code {
            0 | 1 | 11 | 21 | 8 | 18 | 28 => ShapeKind::Points,
            3 | 13 | 23 => ShapeKind::Route,
            5 | 15 | 25 => ShapeKind::Area,
            31 => return Err(fault(place, "it is a 3-D multipatch, which is not read; export its footprint")),
            _ => return Err(cut_short()),
        };
        let lines = lines(content, code).ok_or_else(cut_short)?;
        points += lines.iter().map(Vec::len).sum::<usize>().max(1);
        if points > MAX_POINTS {
            return Err(too_many_points());
        }
        let parts = match kind {
            ShapeKind::Area => {
                nested(lines, &mut work).ok_or_else(|| fault(place, "it has too many rings; split it"))?
            }
            _ => lines.into_iter().map(ShapePart::of).collect(),
        };
        shapes.push(NamedShape::new("", kind, parts));
    }
    Ok(shapes)
}

fn count(content: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*content.get(at..)?.first_chunk()?) as usize)
}

fn real(content: &[u8], at: usize) -> Option<f64> {
    Some(f64::from_le_bytes(*content.get(at..)?.first_chunk()?)).filter(|real| real.is_finite())
}

fn lines(content: &[u8], code: usize) -> Option<Vec<Vec<Vertex>>> {
    let counts_at = 4 + BOX_BYTES;
    // A list of heights comes after its own least and greatest.
    let (starts, total, points_at, range_bytes) = match code % 10 {
        0 => return Some(Vec::new()),
        1 => (vec![0], 1, 4, 0),
        8 => (vec![0], count(content, counts_at)?, counts_at + 4, 16),
        _ => {
            let parts = count(content, counts_at).filter(|&parts| parts <= MAX_POINTS)?;
            let starts = (0..parts).map(|part| count(content, counts_at + 8 + 4 * part)).collect::<Option<_>>()?;
            (starts, count(content, counts_at + 4)?, counts_at + 8 + 4 * parts, 16)
        }
    };
    if total > content.len() / 16 || !starts.is_sorted() {
        return None;
    }
    let heights_at = (code / 10 == 1).then_some(points_at + 16 * total + range_bytes);
    let vertex = |index: usize| {
        let at = points_at + 16 * index;
        let altitude_m = heights_at.and_then(|at| real(content, at + 8 * index)).filter(|metres| metres.abs() < 1e6);
        Some(Vertex { altitude_m, ..LatLon::new(real(content, at + 8)?, real(content, at)?).into() })
    };
    let ends = starts.iter().skip(1).chain([&total]);
    starts.iter().zip(ends).map(|(&start, &end)| (start..end).map(vertex).collect()).collect()
}

/// Rings come in any order. A hole is one that lies in an outline and runs the other way round.
fn nested(rings: Vec<Vec<Vertex>>, work: &mut usize) -> Option<Vec<ShapePart>> {
    let mut rings: Vec<_> =
        rings.into_iter().enumerate().map(|(order, ring)| (signed_area(&ring), order, ring)).collect();
    rings.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let mut outlines: Vec<(bool, usize, ShapePart)> = Vec::new();
    for (area, order, ring) in rings.into_iter().filter(|(.., ring)| !ring.is_empty()) {
        // A hole may touch its outline at a point.
        let probes = [0, ring.len() / 3, 2 * ring.len() / 3].map(|at| ring[at].position());
        let around = outlines.iter_mut().rev().find(|(is_clockwise, _, part)| {
            let is_opposite = *is_clockwise != (area < 0.0);
            *work += if is_opposite { 3 * part.points.len() } else { 1 };
            is_opposite && probes.iter().filter(|&&probe| contains(&part.points, probe)).count() >= 2
        });
        match around {
            _ if *work > MAX_NESTING_WORK => return None,
            Some((.., part)) => part.holes.push(ring),
            None => outlines.push((area < 0.0, order, ShapePart::of(ring))),
        }
    }
    outlines.sort_by_key(|(_, order, _)| *order);
    Some(outlines.into_iter().map(|(.., part)| part).collect())
}
