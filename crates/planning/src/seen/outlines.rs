//! Ground as polygons: what a plan is to see, and what a raster says is left.

use leadline_protocol::{Area, Polygon};

use super::Run;
use crate::Point;
use crate::coverage::Site;
use crate::geodesy::LocalFrame;
use crate::geometry::{Region, Ring, Shape, convex, nearest_on_edge};

/// A patch smaller than this share of a square one spacing wide is not worth a visit.
const SPECK_SHARE: f64 = 0.01;
/// Patches are grown by this share of the spacing, which joins near neighbours and pays for smoothing their edges.
const MARGIN_SHARE: f64 = 0.04;

pub fn region_of(polygons: &[Polygon], local: &LocalFrame) -> Region {
    Region::from_shapes(&local.to_shapes(polygons))
}

/// The area's polygons, less its zones of both kinds.
pub fn ground_to_see(area: &Area, local: &LocalFrame) -> Region {
    Site::from_area(area, local).target()
}

/// Smooth outlines round those of the cells that lie `within` some ground, for a plan of the given spacing to cover.
/// They hold every such cell but for specks.
pub fn patches(runs: &[Run], cell_m: f64, within: &Region, spacing_m: f64) -> Region {
    let corner = |column: i32, row: i32| Point::new(f64::from(column), f64::from(row)) * cell_m;
    let cells = runs.iter().map(|run| rectangle(corner(run.start, run.row), corner(run.end, run.row + 1)));
    let is_worth_a_visit = |shape: &Shape| shape.area_m2() >= SPECK_SHARE * spacing_m * spacing_m;
    let exact = Region::inside_rings(cells).intersection(within).retain(is_worth_a_visit);

    // Cutting the steps off an outline first leaves far fewer corners to grow. A cell's diagonal is the deepest step.
    let margin_m = (MARGIN_SHARE * spacing_m).max(1.5 * cell_m);
    let smooth = |ring: &Ring| simplified(ring, margin_m);
    let shapes: Vec<Shape> = (exact.shapes().iter())
        .map(|shape| Shape { outline: smooth(&shape.outline), holes: shape.holes.iter().map(smooth).collect() })
        .collect();
    // A sliver may have been smoothed down to a line, so it is the edges that are grown.
    let borders = shapes.iter().flat_map(Shape::edges).map(|edge| convex::swath(edge, 2.0 * margin_m));
    Region::unite([Region::inside_rings(borders), Region::from_shapes(&shapes)])
}

fn rectangle(low: Point, high: Point) -> [Point; 4] {
    [low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)]
}

/// Drops the points that lie within `tolerance_m` of what is left (Douglas and Peucker, 1973).
fn simplified(ring: &[Point], tolerance_m: f64) -> Ring {
    let at = |index: usize| ring[index % ring.len()];
    let mut kept = Vec::new();
    let mut spans = vec![(0, ring.len())];
    while let Some((first, last)) = spans.pop() {
        let off_m = |index: usize| (nearest_on_edge([at(first), at(last)], at(index)) - at(index)).norm();
        match (first + 1..last).map(|index| (off_m(index), index)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((off_m, index)) if off_m > tolerance_m || last - first == ring.len() => {
                spans.extend([(index, last), (first, index)]);
            }
            _ => kept.extend(ring.get(first)),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slanting_sliver_becomes_one_simple_patch_that_holds_it_and_a_speck_is_dropped() {
        let mut runs: Vec<Run> = (0..400).map(|row| Run { row, start: row / 2, end: row / 2 + 2 }).collect();
        runs.push(Run { row: 500, start: 0, end: 2 });
        let everywhere = Region::inside_rings([rectangle(Point::new(-99.0, -99.0), Point::new(99.0, 99.0))]);
        let found = patches(&runs, 0.125, &everywhere, 4.0);
        assert!(found.shapes().len() == 1 && found.points().count() < 40, "{found:?}");
        let centre = |run: &Run| Point::new(f64::from(run.start) + 0.5, f64::from(run.row) + 0.5) * 0.125;
        assert!(runs[..400].iter().all(|run| found.contains(centre(run))));
    }
}
