//! Shapes as runs of square cells. A cell belongs to a shape when its centre does.

use std::ops::Range;

use crate::Point;

/// Neighbouring cells of one row. Cell `(column, row)` has its south-west corner at `(column, row) * cell_m`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run {
    pub row: i32,
    /// The first column.
    pub start: i32,
    /// The column after the last.
    pub end: i32,
}

impl Run {
    pub fn cells(self) -> u64 {
        self.end.abs_diff(self.start).into()
    }
}

/// The first cell whose centre is at or beyond a coordinate.
fn first_cell_from(coordinate_m: f64, cell_m: f64) -> i32 {
    (coordinate_m / cell_m - 0.5).ceil() as i32
}

fn rows_between(one_m: f64, other_m: f64, cell_m: f64) -> Range<i32> {
    first_cell_from(one_m.min(other_m), cell_m)..first_cell_from(one_m.max(other_m), cell_m)
}

fn crossing_column(from: Point, to: Point, row: i32, cell_m: f64) -> i32 {
    let share = ((f64::from(row) + 0.5) * cell_m - from.y) / (to.y - from.y);
    first_cell_from(from.x + (to.x - from.x) * share, cell_m)
}

pub(super) fn edges(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// From south to north, made as they are asked for.
pub(super) fn convex_runs(corners: [Point; 4], cell_m: f64) -> impl Iterator<Item = Run> {
    let sides = [0, 1, 2, 3].map(|index| {
        let (from, to) = (corners[index], corners[(index + 1) % 4]);
        (from, to, rows_between(from.y, to.y, cell_m))
    });
    let (south_m, north_m) = corners.iter().fold((f64::MAX, f64::MIN), |(s, n), at| (s.min(at.y), n.max(at.y)));
    rows_between(south_m, north_m, cell_m).filter_map(move |row| {
        let crossed = sides.iter().filter(|(_, _, rows)| rows.contains(&row));
        let columns = crossed.map(|(from, to, _)| crossing_column(*from, *to, row, cell_m));
        let (start, end) = columns.fold((i32::MAX, i32::MIN), |(start, end), at| (start.min(at), end.max(at)));
        (start < end).then_some(Run { row, start, end })
    })
}

/// The union of polygons with holes, sorted, with no two runs touching.
pub(super) fn polygon_runs(polygons: &[Vec<Vec<Point>>], cell_m: f64) -> Vec<Run> {
    let mut runs = Vec::new();
    for rings in polygons {
        let mut crossings = Vec::new();
        for (from, to) in rings.iter().flat_map(|ring| edges(ring)) {
            crossings
                .extend(rows_between(from.y, to.y, cell_m).map(|row| (row, crossing_column(from, to, row, cell_m))));
        }
        crossings.sort_unstable();
        let between = crossings.chunks_exact(2).map(|pair| Run { row: pair[0].0, start: pair[0].1, end: pair[1].1 });
        runs.extend(between.filter(|run| run.start < run.end));
    }
    runs.sort_unstable();
    runs.dedup_by(|next, kept| {
        let touches = next.row == kept.row && next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    runs
}

/// Whether sorted runs that do not overlap hold a cell.
pub(super) fn contains(runs: &[Run], column: i32, row: i32) -> bool {
    let after = runs.partition_point(|run| (run.row, run.start) <= (row, column));
    runs[..after].last().is_some_and(|run| run.row == row && column < run.end)
}
