//! The lie of the land: where there is rock, sand and seagrass, and how deep it is.

use super::{
    Reef, Trial,
    texture::{Colour, Texture, ramp, rgb},
    wreck,
};
use crate::Point;

/// Red, green and blue light lost for each metre of depth, after the camera's white balance.
const ABSORPTION_PER_M: Colour = Colour::new(0.055, 0.016, 0.0);
const HAZE: Colour = rgb(16, 120, 168);
const HAZE_PER_M: f64 = 0.036;
const TRIAL_DEPTH_M: f64 = 4.5;

pub struct Habitat {
    pub texture: Texture,
    pub trial: Option<Trial>,
}

impl Habitat {
    pub fn new(seed: u64) -> Self {
        Self { texture: Texture::new(seed), trial: None }
    }

    /// Above zero the ground is reef rock. Just below is a fringe of rubble, and then sand.
    pub fn hardness(&self, at: Point) -> f64 {
        if let Some(trial) = self.trial {
            return trial.hardness(self.texture, at);
        }
        let noise = |size_m| self.texture.noise(at, size_m);
        let natural = 0.04 + 0.8 * noise(15.0) + 0.42 * noise(5.3) + 0.2 * noise(1.7);
        let clearing = ramp(3.5, 0.5, wreck::distance_m(at));
        natural + (-0.3 - natural.max(-0.3)) * clearing + 1.2 * shoal(at, 1.7)
    }

    /// How thickly seagrass grows, from 0 to 1.
    pub fn meadow(&self, at: Point) -> f64 {
        let lushness = self.texture.noise(at, 12.0) + 0.35 * self.texture.noise(at, 2.1);
        if lushness < 0.05 || self.trial.is_some() {
            0.0
        } else {
            ramp(0.05, 0.4, lushness) * ramp(-0.12, -0.3, self.hardness(at))
        }
    }

    pub fn depth_m(&self, at: Point) -> f64 {
        if self.trial.is_some() {
            return TRIAL_DEPTH_M;
        }
        4.65 + 0.4 * self.texture.noise(at, 37.0) - 0.4 * self.texture.noise(at, 15.0) - 3.0 * shoal(at, 1.0)
    }
}

/// 1 on top of the shoal, falling to 0 at `spread` times its radius.
fn shoal(at: Point, spread: f64) -> f64 {
    ramp(spread * Reef::SHOAL_RADIUS_M, 0.5, (at - Reef::SHOAL).norm())
}

/// A colour as it looks from the surface.
#[inline]
pub fn through_water(colour: Colour, depth_m: f64) -> [u8; 3] {
    let passed = ABSORPTION_PER_M.map(|per_m| 1.0 / (1.0 + per_m * depth_m));
    let seen = colour.component_mul(&passed).lerp(&HAZE, HAZE_PER_M * depth_m);
    [seen.x as u8, seen.y as u8, seen.z as u8]
}
