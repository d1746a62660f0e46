//! A smooth field, worked out on a coarse lattice and interpolated, since most of a tile's cost is noise.

use super::{TEXEL_M, texture::floor};
use crate::Point;

/// Every tile uses the same lattice, so they agree where they meet.
const PITCH_M: f64 = 8.0 * TEXEL_M;

pub struct Field<const N: usize> {
    first: [i64; 2],
    columns: usize,
    values: Vec<[f64; N]>,
}

impl<const N: usize> Field<N> {
    pub fn new((south_west, north_east): (Point, Point), exact: impl Fn(Point) -> [f64; N]) -> Self {
        let first = [south_west.x, south_west.y].map(|metres| floor(metres / PITCH_M) - 1);
        let last = [north_east.x, north_east.y].map(|metres| floor(metres / PITCH_M) + 2);
        let lattice = (first[1]..=last[1]).flat_map(|y| (first[0]..=last[0]).map(move |x| (x, y)));
        let values = lattice.map(|(x, y)| exact(Point::new(x as f64, y as f64) * PITCH_M)).collect();
        Self { first, columns: (last[0] - first[0] + 1) as usize, values }
    }

    /// For a point between the corners that it was made with.
    #[inline]
    pub fn at(&self, point: Point) -> [f64; N] {
        let (x, y) = (point.x * PITCH_M.recip(), point.y * PITCH_M.recip());
        let (column, row) = (floor(x), floor(y));
        let (east, north) = (x - column as f64, y - row as f64);
        let index = (row - self.first[1]) as usize * self.columns + (column - self.first[0]) as usize;
        let (south_pair, north_pair) = (&self.values[index..index + 2], &self.values[index + self.columns..][..2]);
        std::array::from_fn(|part| {
            let across = |pair: &[[f64; N]]| pair[0][part] + (pair[1][part] - pair[0][part]) * east;
            across(south_pair) * (1.0 - north) + across(north_pair) * north
        })
    }
}
