//! Part of an occupancy grid, in square blocks of cells.

use crate::{
    Point,
    grid::{Cell, Occupancy, OccupancyGrid},
};

/// A block is occupied if any of its cells is, so a thin wall shows at every size. Otherwise it is free if any is.
pub struct Blocks {
    pub(super) side_m: f64,
    /// The south-west block, in blocks from the origin.
    pub(super) first: Cell,
    pub(super) size: [usize; 2],
    /// In rows from the south.
    pub(super) states: Vec<Occupancy>,
}

impl Blocks {
    /// What is known within a box, in blocks of at least `least_m`, and at most `most` of them to a side.
    pub fn of(grid: &OccupancyGrid, corners: [Point; 2], least_m: f64, most: usize) -> Option<Self> {
        let ([known_low, known_high], [low, high]) = (grid.bounds()?, corners.map(|corner| grid.cell_at(corner)));
        let low = [0, 1].map(|axis| low[axis].max(known_low[axis]));
        let high = [0, 1].map(|axis| high[axis].min(known_high[axis]));
        if low[0] > high[0] || low[1] > high[1] {
            return None;
        }
        let side_m = |shift: u32| grid.cell_m() * f64::from(1_u32 << shift);
        let size = |shift: u32| [0, 1].map(|axis| (high[axis] >> shift).abs_diff(low[axis] >> shift) as usize + 1);
        let shift = (0..31).find(|&shift| side_m(shift) >= least_m && size(shift).iter().all(|&side| side <= most))?;
        let (first, size) = (low.map(|index| index >> shift), size(shift));
        let mut states = vec![Occupancy::Unknown; size[0] * size[1]];
        // Whole blocks, so that two boxes agree where they meet.
        let cells = [first.map(|index| index << shift), high.map(|index| index | ((1 << shift) - 1))];
        grid.visit(cells, |cell, state| {
            let [column, row] = [0, 1].map(|axis| ((cell[axis] >> shift) - first[axis]) as usize);
            let block = &mut states[row * size[0] + column];
            if *block != Occupancy::Occupied {
                *block = state;
            }
        });
        Some(Self { side_m: side_m(shift), first, size, states })
    }

    pub fn at(&self, point: Point) -> Occupancy {
        let [column, row] = [0, 1].map(|axis| (point[axis] / self.side_m).floor() - f64::from(self.first[axis]));
        if (0.0..self.size[0] as f64).contains(&column) && (0.0..self.size[1] as f64).contains(&row) {
            self.states[row as usize * self.size[0] + column as usize]
        } else {
            Occupancy::Unknown
        }
    }
}
