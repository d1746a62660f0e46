//! How far every open cell is from the vehicle.

use super::raster::{DIAGONAL, Raster, STRAIGHT};
use crate::Point;

pub const UNREACHED: u32 = u32::MAX;

/// Dijkstra's search with a ring of buckets, from the open cell nearest to `from`. No open cell is on the border.
/// It gives the travel to each cell, and the cells that are reached, the nearest first.
pub fn flood(raster: Raster, is_open: &[bool], from: Point, room_m: f64) -> (Vec<u32>, Vec<usize>) {
    let (mut travel, mut order) = (vec![UNREACHED; raster.count()], Vec::new());
    let off_m = |index: &usize| (raster.middle(*index) - from).norm();
    let nearest =
        |reach_m| raster.disc(from, reach_m).filter(|&at| is_open[at]).min_by(|a, b| off_m(a).total_cmp(&off_m(b)));
    let Some(start) = nearest(room_m).or_else(|| nearest(8.0 * room_m)) else {
        return (travel, order);
    };
    let mut buckets: [Vec<usize>; DIAGONAL as usize + 1] = Default::default();
    let (count, columns) = (buckets.len(), raster.columns);
    travel[start] = 0;
    buckets[0].push(start);
    for cost in 0_u32.. {
        while let Some(at) = buckets[cost as usize % count].pop() {
            if travel[at] != cost {
                continue;
            }
            order.push(at);
            let mut offer = |to: usize, step: u16| {
                let cost = cost + u32::from(step);
                if is_open[to] && cost < travel[to] {
                    travel[to] = cost;
                    buckets[cost as usize % count].push(to);
                }
            };
            for side in [at - 1, at + 1, at - columns, at + columns] {
                offer(side, STRAIGHT);
            }
            // As for D*, no corner is cut.
            for (beside, above) in
                [(at - 1, at - columns), (at - 1, at + columns), (at + 1, at - columns), (at + 1, at + columns)]
            {
                if is_open[beside] && is_open[above] {
                    offer(beside + above - at, DIAGONAL);
                }
            }
        }
        if buckets.iter().all(Vec::is_empty) {
            break;
        }
    }
    (travel, order)
}
