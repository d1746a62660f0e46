//! The ground that a hull can cover among walls, and how much of it has been covered.

use super::{
    Walls,
    distance::{squared_distances, take_body},
};
use crate::Point;

/// The walls' pixels are divided until the footprint is this many across, unless that makes too many cells.
const CELLS_ACROSS: f64 = 10.0;
const MAX_CELLS: f64 = 8e6;

pub struct Reach {
    columns: usize,
    cell_m: f64,
    footprint_m: f64,
    /// Reachable, and not yet covered.
    left: Vec<bool>,
    reachable: usize,
    covered: usize,
}

impl Reach {
    /// All the free ground that a round footprint can touch from where a round hull can get to from `start`.
    pub fn new(walls: &Walls, start: Point, hull_radius_m: f64, footprint_m: f64) -> Self {
        let most_parts = (MAX_CELLS / walls.gaps.len() as f64).sqrt().floor();
        let parts = (CELLS_ACROSS * walls.scale_m_px / footprint_m - 1e-6).ceil().min(most_parts).max(1.0) as usize;
        let (columns, rows, cell_m) = (walls.columns * parts, walls.rows * parts, walls.scale_m_px / parts as f64);
        let middle = |cell: usize| Point::new((cell % columns) as f64 + 0.5, (cell / columns) as f64 + 0.5) * cell_m;
        let cells = 0..columns * rows;
        let mut fits: Vec<bool> = cells.clone().map(|cell| walls.fits(middle(cell), hull_radius_m)).collect();
        let off_m = |cell: &usize| (middle(*cell) - start).norm_squared();
        let seed = cells.clone().filter(|&cell| fits[cell]).min_by(|a, b| off_m(a).total_cmp(&off_m(b))).unwrap_or(0);
        let mask = |body: Vec<usize>| {
            let mut mask = vec![false; cells.len()];
            body.into_iter().for_each(|cell| mask[cell] = true);
            mask
        };
        let places = mask(take_body(&mut fits, columns, seed));
        let most_squared = (footprint_m / 2.0 / cell_m).powi(2) + 1e-6;
        let is_touched = |(squared, cell)| f64::from(squared) <= most_squared && walls.is_free(middle(cell));
        let mut touched: Vec<bool> = squared_distances(&places, columns).into_iter().zip(0..).map(is_touched).collect();
        // A wide footprint does not reach through a wall.
        let body = take_body(&mut touched, columns, seed);
        Self { columns, cell_m, footprint_m, reachable: body.len(), covered: 0, left: mask(body) }
    }

    /// Passes the footprint along a straight line.
    pub fn cover(&mut self, from: Point, to: Point) {
        let (from, to, radius) = (from / self.cell_m, to / self.cell_m, self.footprint_m / 2.0 / self.cell_m);
        let (low, high, along) = (from.inf(&to), from.sup(&to), to - from);
        let span =
            |axis: usize, size: usize| (low[axis] - radius) as usize..size.min((high[axis] + radius) as usize + 1);
        for row in span(1, self.left.len() / self.columns) {
            for column in span(0, self.columns) {
                let is_left = &mut self.left[row * self.columns + column];
                if !*is_left {
                    continue;
                }
                let offset = Point::new(column as f64 + 0.5, row as f64 + 0.5) - from;
                let share = (offset.dot(&along) / along.norm_squared().max(1e-12)).clamp(0.0, 1.0);
                if (offset - along * share).norm_squared() <= radius * radius {
                    *is_left = false;
                    self.covered += 1;
                }
            }
        }
    }

    pub fn reachable_m2(&self) -> f64 {
        self.reachable as f64 * self.cell_m.powi(2)
    }

    pub fn covered_m2(&self) -> f64 {
        self.covered as f64 * self.cell_m.powi(2)
    }
}
