//! The wreck of a small coaster, upright on the sand.

use super::{
    Reef,
    canvas::{Canvas, Surface},
    texture::{Colour, Texture, ramp, rgb},
};
use crate::{Point, Vector};

const HALF_LENGTH_M: f64 = 6.5;
const HALF_BEAM_M: f64 = 1.8;
const DECK_M: f64 = 0.55;
const TO_BOW: Vector = Vector::new(0.8, 0.6);
const TO_PORT: Vector = Vector::new(-0.6, 0.8);
const RUST: Colour = rgb(168, 92, 54);
const TIMBER: Colour = rgb(164, 138, 104);

/// From the keel.
pub fn distance_m(at: Point) -> f64 {
    let offset = at - Reef::WRECK;
    (offset - TO_BOW * offset.dot(&TO_BOW).clamp(-HALF_LENGTH_M, HALF_LENGTH_M)).norm() - HALF_BEAM_M
}

pub fn paint(canvas: &mut Canvas, texture: Texture) {
    canvas.disc(Reef::WRECK, HALF_LENGTH_M + 1.0, |at| {
        let offset = at - Reef::WRECK;
        let (height_m, colour) = structure(texture, at, offset.dot(&TO_BOW), offset.dot(&TO_PORT))?;
        let (coarse, fine) = (texture.noise(at, 0.5), texture.noise(at, 0.07));
        let growth = ramp(0.15, 0.6, coarse + 0.5 * fine);
        let colour =
            colour.lerp(&rgb(122, 132, 76), 0.75 * growth).lerp(&rgb(214, 198, 164), ramp(-0.5, -1.1, coarse + fine));
        Some((height_m + 0.012 * growth * fine, colour * (1.0 + 0.13 * fine + 0.07 * texture.grain(at, 0.0125))))
    });

    let place = |forward_m: f64, port_m: f64| Reef::WRECK + TO_BOW * forward_m + TO_PORT * port_m;
    let (mast_foot, mast_head) = (place(3.2, 0.0), place(1.2, -4.4));
    canvas.rod([mast_foot, mast_head], 0.09, [(DECK_M + 0.4, RUST * 0.9), (0.1, TIMBER * 0.8)]);
    canvas.rod([place(0.8, -3.1), place(2.5, -3.8)], 0.05, [(0.22, TIMBER * 0.8); 2]);
    // Open drums from the cargo.
    for drum in [place(-2.0, 2.8), place(-1.2, 3.2), place(-4.2, -2.9)] {
        canvas.disc(drum, 0.3, |at| {
            let (rim, crust) = (ramp(0.22, 0.26, (at - drum).norm()), texture.noise(at, 0.07));
            Some((0.15 + 0.15 * rim, RUST.lerp(&TIMBER, ramp(0.0, 0.6, crust)) * (0.7 + 0.3 * rim + 0.2 * crust)))
        });
    }
}

fn structure(texture: Texture, at: Point, forward_m: f64, port_m: f64) -> Option<Surface> {
    let along = forward_m / HALF_LENGTH_M;
    let taper = if along > 0.0 { 1.0 - along.powi(3) } else { (1.0 - along.powi(8)).max(0.0).sqrt() };
    let inboard_m = HALF_BEAM_M * taper - port_m.abs();
    if inboard_m <= 0.0 {
        return None;
    }
    // How far inside a box on the centre line.
    let within_m = |middle_m: f64, half_length_m: f64, half_width_m: f64| {
        (half_length_m - (forward_m - middle_m).abs()).min(half_width_m - port_m.abs())
    };
    let (house_m, hatch_m) = (within_m(-4.0, 1.1, 0.95), within_m(0.9, 1.3, 0.85));
    let from_funnel_m = (forward_m + 4.3).hypot(port_m);
    let decay = texture.noise(at, 1.6) + 0.25 * texture.noise(at, 0.23);
    let (plank, seam) = ((port_m / 0.16).floor(), (port_m / 0.16).rem_euclid(1.0) < 0.16);
    let plank_luck = texture.grain(Point::new(plank, 0.0), 1.0);

    Some(if from_funnel_m < 0.36 {
        (DECK_M + 0.9, if from_funnel_m < 0.27 { RUST * 0.15 } else { RUST * 1.1 })
    } else if house_m > 0.0 {
        (DECK_M + 0.5 + 0.1 * ramp(0.0, 0.25, house_m), rgb(200, 180, 156).lerp(&RUST, ramp(0.25, 0.0, house_m)))
    } else if inboard_m < 0.14 {
        (DECK_M + 0.18 - 0.3 * ramp(0.4, 0.6, decay), RUST)
    } else if hatch_m > 0.0 && hatch_m < 0.1 {
        (DECK_M + 0.12, RUST)
    } else if hatch_m <= 0.0 && decay + 0.22 * plank_luck < 0.22 {
        (DECK_M, TIMBER * (if seam { 0.55 } else { 1.0 + 0.14 * plank_luck }))
    } else if forward_m.rem_euclid(0.55) < 0.11 && hatch_m <= 0.0 {
        (DECK_M - 0.06, RUST * 0.95)
    } else {
        (0.25, rgb(70, 62, 52))
    })
}
