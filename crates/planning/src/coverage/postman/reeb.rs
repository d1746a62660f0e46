//! The Reeb graph of a decomposition: a vertex wherever cells begin, end, split or join, and an edge for each cell.

use super::Street;
use crate::coverage::cells::Cell;

/// The street of each cell, from its low side to its high side.
///
/// Passing a cell twice means sweeping it in two halves, which doubles its turns. So it costs its height across the
/// lines, in thousandths of the spacing.
pub fn reeb_graph(cells: &[Cell], spacing_m: f64) -> Vec<Street> {
    // Side `2 * cell` is a cell's low side and the next its high side. Sides that touch are one vertex.
    let mut parent: Vec<usize> = (0..2 * cells.len()).collect();
    for (index, cell) in cells.iter().enumerate() {
        for below in &cell.below {
            let (low, high) = (root(&mut parent, 2 * index), root(&mut parent, 2 * below + 1));
            parent[low] = high;
        }
    }
    let street = |(index, cell): (usize, &Cell)| {
        let height_m: f64 = cell.slices.iter().map(|slice| slice.across[1] - slice.across[0]).sum();
        let ends = [2 * index, 2 * index + 1].map(|side| root(&mut parent, side));
        Street { ends, cost: (1000.0 * height_m / spacing_m).ceil() as u32 }
    };
    cells.iter().enumerate().map(street).collect()
}

fn root(parent: &mut [usize], mut side: usize) -> usize {
    while parent[side] != side {
        parent[side] = parent[parent[side]];
        side = parent[side];
    }
    side
}
