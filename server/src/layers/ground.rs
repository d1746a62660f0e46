//! Where a tile lies in a mission's metres.

use leadline_planning::{Point, Vector, geodesy::LocalFrame};

use super::mercator::{TILE_PX, TileAddress, unproject};

/// A tile is projected exactly at the corners of this many squares a side, and interpolated within them.
const LATTICE: usize = 4;

pub(super) struct TileGround([[Point; LATTICE + 1]; LATTICE + 1]);

impl TileGround {
    pub fn new(tile: TileAddress, local: &LocalFrame) -> Self {
        let step = tile.side() / LATTICE as f64;
        let at = |column: usize, row: usize| tile.window().origin + Vector::new(column as f64, row as f64) * step;
        Self(std::array::from_fn(|row| std::array::from_fn(|column| local.to_local(unproject(at(column, row))))))
    }

    /// The south-west and north-east corners of the box round it.
    pub fn corners(&self) -> [Point; 2] {
        self.0.iter().flatten().fold([self.0[0][0]; 2], |[low, high], at| [low.inf(at), high.sup(at)])
    }

    pub fn pixel_m(&self) -> f64 {
        (self.at(1.0, 0.0) - self.at(0.0, 0.0)).norm()
    }

    pub fn at(&self, x_px: f64, y_px: f64) -> Point {
        let [(column, right), (row, down)] = [x_px, y_px].map(|at_px| {
            let squares = at_px * LATTICE as f64 / f64::from(TILE_PX);
            let square = (squares as usize).min(LATTICE - 1);
            (square, squares - square as f64)
        });
        let along = |row: &[Point; LATTICE + 1]| row[column].lerp(&row[column + 1], right);
        along(&self.0[row]).lerp(&along(&self.0[row + 1]), down)
    }
}
