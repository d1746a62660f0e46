//! The ground that no footprint has passed over.

use super::Mask;
use crate::geometry::{Edge, Region, Shape};

const PIXELS_A_WIDTH: f64 = 10.0;

/// A straight move of a round footprint.
#[derive(Debug, Clone, Copy)]
pub struct Pass {
    pub along: Edge,
    pub width_m: f64,
}

/// What the passes leave of some ground, largest first. Strips under half of `width_m` wide are left out, and so are
/// patches under half of its square.
pub fn remaining(ground: &Region, passes: impl IntoIterator<Item = Pass>, width_m: f64) -> Vec<Shape> {
    let Some(mut mask) = Mask::of(ground, width_m / PIXELS_A_WIDTH) else { return Vec::new() };
    for pass in passes {
        mask.clear_near(pass.along, pass.width_m / 2.0);
    }
    let sliver_px = (width_m / 4.0 / mask.pixel_m) as usize;
    let left = mask.opened(sliver_px).region().intersection(ground);
    let mut patches = left.retain(|patch| patch.area_m2() >= width_m * width_m / 2.0).shapes().to_vec();
    patches.sort_by(|a, b| b.area_m2().total_cmp(&a.area_m2()));
    patches
}
