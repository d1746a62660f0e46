//! The free water of an occupancy grid.

use super::{Blocks, Mask, mask::MAX_SIDE_PX};
use crate::{
    Point, Vector,
    geometry::bounding_box,
    grid::{Occupancy, OccupancyGrid},
};

/// Water further from the vehicles is left out, so that one scan from a wild position does not coarsen the chart.
const REACH_CELLS: f64 = 8192.0;

/// The bodies of free water that hold some vehicles. `None` when none is mapped.
///
/// The gaps between neighbouring beams count as water, and a lone beam into the unknown does not.
pub fn mapped_water(grid: &OccupancyGrid, vehicles: &[Point]) -> Option<Mask> {
    let ([low, high], reach) = (bounding_box(vehicles.iter().copied())?, Vector::repeat(REACH_CELLS * grid.cell_m()));
    let mut known = [low, high];
    grid.visit([low - reach, high + reach].map(|corner| grid.cell_at(corner)), |cell, _| {
        known = [known[0].inf(&grid.middle(cell)), known[1].sup(&grid.middle(cell))];
    });
    let rim = Vector::repeat(grid.cell_m());
    let blocks = Blocks::of(grid, [known[0] - rim, known[1] + rim], 0.0, MAX_SIDE_PX)?;
    let all = |wanted: Occupancy| Mask {
        origin: Point::from(blocks.first.map(f64::from)) * blocks.side_m,
        pixel_m: blocks.side_m,
        size: blocks.size,
        pixels: blocks.states.iter().map(|&state| state == wanted).collect(),
    };
    let (mut water, by_obstacle) = (all(Occupancy::Free).grown(1).shrunk(1), all(Occupancy::Occupied).grown(1));
    // A gap beside an echo may well be more of the same wall.
    for ((pixel, &state), &is_by_obstacle) in water.pixels.iter_mut().zip(&blocks.states).zip(&by_obstacle.pixels) {
        *pixel = state == Occupancy::Free || (*pixel && !is_by_obstacle);
    }
    water.opened(1).joined_to(vehicles).cropped()
}
