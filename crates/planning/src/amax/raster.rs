//! Rows of square cells, and distances across them.

use crate::{Point, Vector};

/// Distances are counted in fifths of a cell, which makes a diagonal a whole number.
pub const STRAIGHT: u16 = 5;
pub const DIAGONAL: u16 = 7;
pub const FAR: u16 = u16::MAX - DIAGONAL;

#[derive(Debug, Clone, Copy)]
pub struct Raster {
    pub low: Point,
    pub cell_m: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Raster {
    pub fn count(&self) -> usize {
        self.columns * self.rows
    }

    pub fn index(&self, at: Point) -> Option<usize> {
        let (column, row) = ((at.x - self.low.x) / self.cell_m, (at.y - self.low.y) / self.cell_m);
        let is_inside = column >= 0.0 && row >= 0.0 && (column as usize) < self.columns && (row as usize) < self.rows;
        is_inside.then(|| row as usize * self.columns + column as usize)
    }

    pub fn middle(&self, index: usize) -> Point {
        self.low + Vector::new((index % self.columns) as f64 + 0.5, (index / self.columns) as f64 + 0.5) * self.cell_m
    }

    /// The columns (axis 0) or the rows whose middles lie between two coordinates.
    pub fn between(&self, axis: usize, from_m: f64, to_m: f64) -> std::ops::Range<usize> {
        let most = [self.columns, self.rows][axis];
        let [from, to] = [from_m, to_m].map(|at_m| (((at_m - self.low[axis]) / self.cell_m + 0.5) as usize).min(most));
        from..to.max(from)
    }

    /// The cells whose middles lie in a circle.
    pub fn disc(self, at: Point, radius_m: f64) -> impl Iterator<Item = usize> {
        self.between(1, at.y - radius_m, at.y + radius_m).flat_map(move |row| {
            let off_m = self.low.y + (row as f64 + 0.5) * self.cell_m - at.y;
            let half_m = (radius_m * radius_m - off_m * off_m).max(0.0).sqrt();
            self.between(0, at.x - half_m, at.x + half_m).map(move |column| row * self.columns + column)
        })
    }

    /// Points along a segment, both ends included, at most a cell apart.
    pub fn along(&self, from: Point, to: Point) -> impl Iterator<Item = Point> + use<> {
        let steps = ((to - from).norm() / self.cell_m).ceil().max(1.0);
        (0..=steps as usize).map(move |step| from + (to - from) * (step as f64 / steps))
    }

    pub fn fifths(&self, distance_m: f64) -> u16 {
        (distance_m / self.cell_m * f64::from(STRAIGHT)).round() as u16
    }

    /// Turns zeros among [`FAR`] into the distance from the nearest zero, by a pass each way. The outermost cells stay.
    pub fn spread(&self, distances: &mut [u16]) {
        let columns = self.columns;
        if columns == 0 {
            return;
        }
        let relax = |row: &mut [u16], beside: &[u16]| {
            for (cell, near) in row[1..].iter_mut().zip(beside.windows(3)) {
                *cell = (*cell).min(near[1] + STRAIGHT).min(near[0].min(near[2]) + DIAGONAL);
            }
        };
        let run_on = |before: u16, cell: &mut u16| {
            *cell = (*cell).min(before + STRAIGHT);
            *cell
        };
        for row in 1..self.rows.saturating_sub(1) {
            let (below, rest) = distances.split_at_mut(row * columns);
            relax(&mut rest[..columns], &below[(row - 1) * columns..]);
            rest[..columns].iter_mut().fold(FAR, run_on);
        }
        for row in (1..self.rows.saturating_sub(1)).rev() {
            let (rest, above) = distances.split_at_mut((row + 1) * columns);
            relax(&mut rest[row * columns..], &above[..columns]);
            rest[row * columns..].iter_mut().rev().fold(FAR, run_on);
        }
    }
}
