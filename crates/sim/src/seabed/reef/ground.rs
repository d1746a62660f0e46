//! Rippled sand, reef rock, rubble and seagrass.

use std::f64::consts::TAU;

use super::{
    TEXEL_M,
    canvas::{Canvas, Surface},
    field::Field,
    habitat::Habitat,
    texture::{Colour, Texture, ramp, rgb, unit},
};
use crate::Point;

const RIPPLE_LENGTH_M: f64 = 0.21;
/// How far reef rock stands above the sand.
pub const ROCK_HEIGHT_M: f64 = 0.14;
const RUBBLE: [Colour; 4] = [rgb(226, 212, 184), rgb(206, 186, 150), rgb(170, 148, 110), rgb(196, 162, 144)];
const GRASS: [Colour; 3] = [rgb(80, 108, 48), rgb(108, 126, 58), rgb(132, 120, 66)];

pub fn paint(canvas: &mut Canvas, habitat: &Habitat) {
    let texture = habitat.texture;
    let (south_west, north_east) = canvas.corners();
    let broad = Field::new((south_west, north_east), |at| [habitat.hardness(at), texture.noise(at, 0.55)]);
    let ripples = Field::new((south_west, north_east), |at| [2.9, 0.8, 1.1].map(|size_m| texture.noise(at, size_m)));
    canvas.fill(south_west, north_east, |at| {
        let ([hardness, patchy], mottle) = (broad.at(at), texture.noise(at, 0.11));
        let hardness = hardness + 0.09 * patchy + 0.03 * mottle;
        let rocky = ramp(0.0, 0.06, hardness);
        let sand = if rocky < 1.0 { sand(ripples.at(at), at, hardness, patchy, mottle) } else { Surface::default() };
        let rock = if rocky > 0.0 { rock(texture, at, patchy, mottle) } else { Surface::default() };
        let grain = 1.0 + (0.05 + 0.06 * rocky) * texture.grain(at, TEXEL_M);
        Some((sand.0 + (rock.0 - sand.0) * rocky, sand.1.lerp(&rock.1, rocky) * grain))
    });

    canvas.scatter(texture, 0.085, 0.2, |canvas, at, dice| {
        let hardness = habitat.hardness(at);
        let fringe = ramp(-0.3, -0.02, hardness);
        if dice.chance(0.035 + 0.75 * fringe * fringe * ramp(0.2, 0.0, hardness)) {
            let size = dice.between(0.3, 1.0) * (0.55 + 0.45 * fringe);
            let end = at + unit(dice.angle_rad()) * dice.between(0.0, 0.13) * size;
            let piece = (dice.between(0.0, 0.02) + ROCK_HEIGHT_M * ramp(0.0, 0.06, hardness), dice.shade_of(&RUBBLE));
            canvas.rod([at, end], 0.008 + 0.028 * size * dice.between(0.3, 1.0), [piece; 2]);
        }
    });

    canvas.scatter(texture, 0.06, 0.28, |canvas, at, dice| {
        if dice.chance(habitat.meadow(at)) {
            let lean_rad = 2.4 + 1.1 * texture.noise(at, 0.9);
            for _ in 0..3 {
                let tip = at + unit(lean_rad + dice.between(-0.55, 0.55)) * dice.between(0.1, 0.26);
                let colour = dice.shade_of(&GRASS);
                canvas.rod([at, tip], 0.008, [(0.02, colour * 0.8), (dice.between(0.03, 0.07), colour * 1.35)]);
            }
        }
    });
}

fn sand([swell, meander, train]: [f64; 3], at: Point, hardness: f64, patchy: f64, mottle: f64) -> Surface {
    let crest = |length_m: f64, wander: f64| (TAU * ((0.92 * at.x - 0.39 * at.y) / length_m + wander)).sin();
    // Two trains of ripples give way to each other, and where they meet the crests fork.
    let blend = ramp(-0.25, 0.25, train);
    let ripple = blend * crest(RIPPLE_LENGTH_M, 1.9 * swell + 0.55 * meander + 0.06 * mottle)
        + (1.0 - blend) * crest(1.17 * RIPPLE_LENGTH_M, 1.5 * swell + 0.4 * patchy + 0.06 * mottle);
    let ripple = ripple * (0.2 + 0.8 * ramp(-0.02, -0.28, hardness)) * (0.85 + 0.4 * swell);
    let silt = ramp(-0.3, 0.1, hardness) * 0.5 + 0.3 * ramp(0.1, 0.9, patchy + 0.5 * swell + 0.4 * mottle);
    let colour = rgb(226, 210, 178).lerp(&rgb(168, 152, 112), silt) * (1.0 + 0.04 * ripple + 0.045 * mottle);
    (0.012 * ripple + 0.02 * meander + 0.002 * mottle, colour)
}

fn rock(texture: Texture, at: Point, patchy: f64, mottle: f64) -> Surface {
    let (lumps, pits, crust) = (texture.knobs(at, 0.27), texture.noise(at, 0.045), texture.noise(at, 0.31));
    let colour = rgb(166, 134, 98)
        .lerp(&rgb(118, 112, 68), ramp(-0.1, 0.5, patchy + 0.5 * mottle))
        .lerp(&rgb(178, 120, 122), 0.8 * ramp(0.3, 0.55, crust + 0.3 * pits))
        .lerp(&rgb(204, 188, 150), 0.8 * ramp(-0.3, -0.65, crust + 0.4 * mottle));
    let height_m = ROCK_HEIGHT_M - 0.04 + 0.055 * lumps + 0.05 * patchy + 0.022 * mottle + 0.008 * pits;
    (height_m, colour * (0.85 + 0.15 * lumps + 0.14 * pits))
}
