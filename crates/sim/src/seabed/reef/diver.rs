//! Divers. One swims a circuit in each square of the reef, so a survey meets one every few minutes.

use super::{
    TEXEL_M, Trial,
    habitat::{Habitat, through_water},
    texture::{Colour, Texture, floor, rgb, unit},
};
use crate::{Point, Vector, seabed::Patch};

pub const SQUARE_M: f64 = 28.0;
const SPEED_M_S: f64 = 0.35;
/// Nearer the camera than the seabed is, a diver looks this much larger.
const MAGNIFICATION: f64 = 1.15;
const SHADOW_OFFSET_M: Vector = Vector::new(-0.28, 0.28);
const REACH_M: f64 = 2.0;
const SUIT: Colour = rgb(34, 38, 52);
const FIN: Colour = rgb(255, 214, 30);

/// A round-ended rod: its ends in metres forward and to the left, its radius and its colour.
type Limb = ([f64; 2], [f64; 2], f64, Colour);

pub fn paint(patch: &mut Patch, habitat: &Habitat, time_s: f64) {
    let south_west = Point::new(patch.first[0] as f64, patch.first[1] as f64) * TEXEL_M;
    let north_east = south_west + Vector::new(patch.columns as f64, patch.rows as f64) * TEXEL_M;
    for y in floor(south_west.y / SQUARE_M)..=floor(north_east.y / SQUARE_M) {
        for x in floor(south_west.x / SQUARE_M)..=floor(north_east.x / SQUARE_M) {
            if habitat.trial.is_none_or(|trial| trial == Trial::Diver && [x, y] == [0, 0]) {
                let (at, ahead) = pose(habitat.texture, [x, y], time_s);
                paint_one(patch, at, ahead, time_s, habitat.depth_m(at) - 1.0);
            }
        }
    }
}

/// Where the diver of a square is, and the unit vector ahead.
pub fn pose(texture: Texture, [x, y]: [i64; 2], time_s: f64) -> (Point, Vector) {
    let mut dice = texture.dice(x, y, SQUARE_M);
    let radius_m = dice.between(6.0, SQUARE_M / 2.0 - REACH_M);
    let outward = unit(dice.angle_rad() + SPEED_M_S * time_s / radius_m);
    (Point::new(x as f64 + 0.5, y as f64 + 0.5) * SQUARE_M + outward * radius_m, Vector::new(-outward.y, outward.x))
}

fn paint_one(patch: &mut Patch, at: Point, ahead: Vector, time_s: f64, depth_m: f64) {
    let limbs = limbs(0.05 * (2.5 * time_s).sin());
    let in_body = |offset: Vector| Vector::new(offset.dot(&ahead), ahead.perp(&offset)) / MAGNIFICATION;
    let span = |axis: usize, count: usize| {
        let index = |metres: f64| (floor(metres / TEXEL_M) - patch.first[axis]).clamp(0, count as i64);
        index(at[axis] - REACH_M)..index(at[axis] + REACH_M)
    };
    let (columns, rows) = (span(0, patch.columns), span(1, patch.rows));
    for row in rows {
        for column in columns.clone() {
            let offset = Point::new((patch.first[0] + column) as f64, (patch.first[1] + row) as f64) * TEXEL_M - at;
            let (body, shadow) = (in_body(offset), in_body(offset - SHADOW_OFFSET_M));
            if body.y.abs().min(shadow.y.abs()) > 0.5 {
                continue;
            }
            let texel = &mut patch.texels[row as usize * patch.columns + column as usize];
            if let Some((limb, out)) = limbs.iter().map(|limb| (limb, out_of(limb, body))).find(|(_, out)| *out < 1.0) {
                let roundness = (1.0 - out * out).sqrt();
                *texel =
                    through_water((limb.3 * (0.55 + 0.5 * roundness)).add_scalar(26.0 * roundness.powi(8)), depth_m);
            } else {
                let out = limbs.iter().map(|limb| out_of(limb, shadow)).fold(f64::INFINITY, f64::min);
                let light = 0.68 + 0.32 * ((out - 0.5) / 1.2).clamp(0.0, 1.0);
                *texel = texel.map(|level| (f64::from(level) * light) as u8);
            }
        }
    }
}

/// The distance from a limb's axis, in its radii.
fn out_of((from, to, radius_m, _): &Limb, at: Vector) -> f64 {
    let (along, offset) = (Vector::from(*to) - Vector::from(*from), at - Vector::from(*from));
    (offset - along * (offset.dot(&along) / along.norm_squared()).clamp(0.0, 1.0)).norm() / radius_m
}

/// From the top down.
fn limbs(kick_m: f64) -> Vec<Limb> {
    let mut limbs = vec![
        ([0.5, 0.0], [0.56, 0.0], 0.035, rgb(220, 220, 224)),
        ([0.02, 0.0], [0.42, 0.0], 0.09, rgb(255, 196, 24)),
        ([0.72, 0.0], [0.76, 0.0], 0.1, SUIT),
        ([0.12, 0.0], [0.42, 0.0], 0.2, rgb(190, 44, 40)),
        ([-0.1, 0.0], [0.1, 0.0], 0.17, SUIT),
    ];
    for side in [-1.0, 1.0] {
        let ankle = [-0.86 + side * kick_m, side * 0.17];
        let toe = ankle[0] - 0.38;
        limbs.extend([
            ([0.5, side * 0.2], [0.6, side * 0.36], 0.055, SUIT),
            ([0.6, side * 0.36], [0.84, side * 0.22], 0.045, SUIT),
            ([0.86, side * 0.21], [0.92, side * 0.17], 0.04, rgb(224, 170, 136)),
            ([-0.12, side * 0.08], [-0.5, side * 0.15], 0.085, SUIT),
            ([-0.5, side * 0.15], ankle, 0.06, SUIT),
            (ankle, [toe, side * 0.14], 0.055, FIN),
            (ankle, [toe, side * 0.25], 0.055, FIN),
        ]);
    }
    limbs
}
