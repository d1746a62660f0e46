//! A small generated harbour.

use super::Walls;
use crate::{Point, Vector, noise::Noise};

const SIZE_M: [f64; 2] = [84.0, 56.0];
const SCALE_M_PX: f64 = 0.1;
const QUAY_M: f64 = 2.0;
const PILE_RADIUS_M: f64 = 0.4;

impl Walls {
    /// A basin with two piers, a jetty on piles, moored boats and a slanting breakwater. `seed` shifts them a little.
    pub fn harbour(seed: u64) -> Self {
        let mut noise = Noise::new(seed, 12);
        let mut about = |mean_m: f64| mean_m + noise.normal().clamp(-1.5, 1.5);
        // Each is a line with a half width.
        let mut solids: Vec<([f64; 2], [f64; 2], f64)> = Vec::new();
        for east_m in [about(22.0), about(44.0)] {
            let (head_m, berth_m) = (about(34.0), about(45.0));
            solids.push(([east_m, SIZE_M[1]], [east_m, head_m], 1.2));
            solids.push(([east_m + 2.4, berth_m - 2.5], [east_m + 2.4, berth_m + 2.5], 1.4));
        }
        let jetty_m = about(62.0);
        for (east_m, north_m) in [0.0, 3.0].into_iter().flat_map(|east_m| [5.0, 9.0, 13.0, 17.0].map(|y| (east_m, y))) {
            solids.push(([jetty_m + east_m, north_m], [jetty_m + east_m, north_m], PILE_RADIUS_M));
        }
        let dolphin = [about(30.0), about(15.0)];
        solids.push((dolphin, dolphin, 1.0));
        let breakwater = (Point::new(SIZE_M[0], about(38.0)), Vector::new(about(-16.0), 18.0));

        let [width, height] = SIZE_M.map(|side_m| (side_m / SCALE_M_PX).round() as u32);
        Self::new((width, height), SCALE_M_PX, |column, row| {
            let at = Point::new(f64::from(column) + 0.5, f64::from(height - row) - 0.5) * SCALE_M_PX;
            let is_clear = |&(from, to, half_m): &([f64; 2], [f64; 2], f64)| {
                let (offset, along) = (at - Point::from(from), Point::from(to) - Point::from(from));
                (offset - along * (offset.dot(&along) / along.norm_squared().max(1e-9)).clamp(0.0, 1.0)).norm() > half_m
            };
            (0..2).all(|axis| (QUAY_M..SIZE_M[axis] - QUAY_M).contains(&at[axis]))
                && breakwater.1.perp(&(at - breakwater.0)) > 0.0
                && solids.iter().all(is_clear)
        })
    }
}
