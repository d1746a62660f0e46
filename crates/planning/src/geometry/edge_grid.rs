//! An index of a boundary's edges, for quick questions about lines and points.

use std::ops::ControlFlow;

use super::region::crossing_x;
use super::{Axis, Edge, Span, bounding_box, nearest_on_edges, unite_spans};
use crate::Point;

/// A uniform grid that lists the edges passing through each of its cells.
#[derive(Debug, Clone)]
pub struct EdgeGrid {
    edges: Vec<Edge>,
    origin: Point,
    cells_per_m: f64,
    columns: usize,
    rows: usize,
    cells: Vec<Vec<u32>>,
}

impl EdgeGrid {
    pub fn new(edges: impl IntoIterator<Item = Edge>) -> Self {
        let edges: Vec<Edge> = edges.into_iter().collect();
        let [origin, far] = bounding_box(edges.iter().flatten().copied()).unwrap_or_default();
        let size = far - origin;
        let cells_per_m = (edges.len() as f64).sqrt().max(1.0) / size.max().max(1e-6);
        let (columns, rows) = ((size.x * cells_per_m) as usize + 1, (size.y * cells_per_m) as usize + 1);
        let mut grid = Self { edges: Vec::new(), origin, cells_per_m, columns, rows, cells: Vec::new() };
        let mut cells = vec![Vec::new(); columns * rows];
        for (index, &edge) in edges.iter().enumerate() {
            let _ = grid.for_cells(edge, |cell| {
                cells[cell].push(index as u32);
                ControlFlow::<()>::Continue(())
            });
        }
        (grid.edges, grid.cells) = (edges, cells);
        grid
    }

    /// Whether a segment crosses any edge.
    pub fn blocks(&self, segment: Edge) -> bool {
        self.find_near(segment, |_, edge| crossing(segment, edge)).is_some()
    }

    /// The first answer of `test` among the edges near a segment. It is given their index, and may see one twice.
    pub fn find_near<T>(&self, segment: Edge, mut test: impl FnMut(usize, Edge) -> Option<T>) -> Option<T> {
        let search = self.for_cells(segment, |cell| {
            let found = self.cells[cell].iter().find_map(|&index| test(index as usize, self.edges[index as usize]));
            found.map_or(ControlFlow::Continue(()), ControlFlow::Break)
        });
        search.break_value()
    }

    /// Whether a point is inside the rings that the edges make.
    pub fn contains(&self, point: Point) -> bool {
        let row = self.row(point.y);
        let mut inside = false;
        for column in self.column(point.x)..self.columns {
            for &index in &self.cells[row * self.columns + column] {
                // An edge is listed in several cells, and counts only in the one where the ray meets it.
                let met = crossing_x(self.edges[index as usize], point.y);
                inside ^= met.is_some_and(|x| x > point.x && self.column(x) == column);
            }
        }
        inside
    }

    /// The parts of a survey line that are inside the rings. The line lies at `across`, and runs over `span`.
    pub fn inside_spans(&self, axis: Axis, across: f64, span: Span) -> Vec<Span> {
        let segment = span.map(|along| axis.to_world(along, across));
        let mut cuts = span.to_vec();
        self.find_near(segment, |_, edge| {
            cuts.extend(crossing(segment, edge).map(|fraction| span[0] + fraction * (span[1] - span[0])));
            None::<()>
        });
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let inside = |&[low, high]: &Span| self.contains(axis.to_world((low + high) / 2.0, across));
        unite_spans(cuts.windows(2).map(|pair| [pair[0], pair[1]]).filter(inside).collect())
    }

    /// The point of any edge that is nearest to `point`.
    pub fn nearest(&self, point: Point) -> Option<Point> {
        nearest_on_edges(self.edges.iter().copied(), point)
    }

    fn column(&self, x: f64) -> usize {
        (((x - self.origin.x) * self.cells_per_m) as usize).min(self.columns - 1)
    }

    fn row(&self, y: f64) -> usize {
        (((y - self.origin.y) * self.cells_per_m) as usize).min(self.rows - 1)
    }

    /// Visits every cell that a segment touches, with a little to spare for rounding.
    fn for_cells<T>(&self, [a, b]: Edge, mut visit: impl FnMut(usize) -> ControlFlow<T>) -> ControlFlow<T> {
        let (low, high) = if a.y <= b.y { (a, b) } else { (b, a) };
        let cell_m = 1.0 / self.cells_per_m;
        let spare_m = 1e-6 * cell_m;
        let (first_row, last_row) = (self.row(low.y - spare_m), self.row(high.y + spare_m));
        let slope = (high.x - low.x) / (high.y - low.y);
        for row in first_row..=last_row {
            let floor = self.origin.y + row as f64 * cell_m;
            let (bottom, top) = (floor - spare_m, floor + cell_m + spare_m);
            let x_at = |y: f64| low.x + slope * (y.clamp(low.y, high.y) - low.y);
            let (enters, leaves) =
                if first_row == last_row || !slope.is_finite() { (low.x, high.x) } else { (x_at(bottom), x_at(top)) };
            for column in self.column(enters.min(leaves) - spare_m)..=self.column(enters.max(leaves) + spare_m) {
                visit(row * self.columns + column)?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// How far along `segment` an edge crosses it, from 0 to 1. An edge's end on the line counts as right of it, so a
/// segment through a vertex of a ring cannot slip between two edges.
pub fn crossing([from, to]: Edge, [start, end]: Edge) -> Option<f64> {
    let (along, edge) = (to - from, end - start);
    if (along.perp(&(start - from)) > 0.0) == (along.perp(&(end - from)) > 0.0) {
        return None;
    }
    let fraction = edge.perp(&(start - from)) / edge.perp(&along);
    (0.0..=1.0).contains(&fraction).then_some(fraction)
}
