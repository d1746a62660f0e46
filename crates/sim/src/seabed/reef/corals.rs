//! Corals, sponges and urchins. Each kind has districts where it prevails, as on a real reef.

use std::f64::consts::TAU;

use super::{
    canvas::Canvas,
    ground::ROCK_HEIGHT_M,
    habitat::Habitat,
    texture::{Colour, Dice, Texture, ramp, rgb, unit},
};
use crate::Point;

const BRAIN: [Colour; 3] = [rgb(226, 180, 96), rgb(204, 178, 112), rgb(216, 156, 104)];
const BOULDER: [Colour; 4] = [rgb(204, 182, 84), rgb(178, 160, 96), rgb(196, 140, 88), rgb(176, 150, 140)];
const STAGHORN: [Colour; 2] = [rgb(214, 150, 68), rgb(200, 160, 96)];
const PLATE: [Colour; 3] = [rgb(186, 122, 82), rgb(138, 150, 100), rgb(186, 144, 124)];
const SOFT: [Colour; 3] = [rgb(196, 124, 168), rgb(226, 140, 140), rgb(176, 134, 172)];
const SPONGE: [Colour; 3] = [rgb(255, 128, 48), rgb(250, 204, 56), rgb(204, 76, 84)];
const PALE_TIP: Colour = rgb(255, 240, 208);

/// One colony about to be painted.
struct Colony<'a> {
    canvas: &'a mut Canvas,
    dice: &'a mut Dice,
    texture: Texture,
    centre: Point,
    radius_m: f64,
    base_m: f64,
}

pub fn paint(canvas: &mut Canvas, habitat: &Habitat) {
    let texture = habitat.texture;
    for (cell_m, largest_m, cover) in [(1.5, 0.85, 0.8), (0.62, 0.38, 0.7), (0.3, 0.13, 0.4)] {
        canvas.scatter(texture, cell_m, 1.5 * largest_m, |canvas, centre, dice| {
            let hardness = habitat.hardness(centre);
            // A few strays grow out on the sand.
            let strays = if habitat.trial.is_some() { 0.0 } else { 0.012 };
            if !dice.chance(cover * (strays + ramp(-0.04, 0.25, hardness))) {
                return;
            }
            let radius_m = largest_m * dice.between(0.45, 1.0);
            let base_m = ROCK_HEIGHT_M * ramp(-0.05, 0.05, hardness) + dice.between(0.0, 0.04);
            let vigour = [7.1, 7.7, 8.3, 8.9, 9.5].map(|size_m| texture.noise(centre, size_m) + dice.between(0.0, 0.6));
            let kind = (0..vigour.len()).max_by(|a, b| vigour[*a].total_cmp(&vigour[*b]));
            let oddity = radius_m < 0.13 && dice.chance(0.16);
            let colony = Colony { canvas, dice, texture, centre, radius_m, base_m };
            match kind {
                Some(0 | 1) if oddity => colony.urchin(),
                _ if oddity => colony.sponge(),
                Some(0) => colony.brain(),
                Some(1) => colony.staghorn(),
                Some(2) => colony.plates(),
                Some(3) => colony.soft(),
                _ => colony.boulder(),
            }
        });
    }
}

impl Colony<'_> {
    /// A dome of winding ridges.
    fn brain(self) {
        let Self { canvas, dice, texture, centre, radius_m, base_m } = self;
        let colour = dice.shade_of(&BRAIN);
        // Waves of one length in many directions add up to a maze.
        let waves = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]
            .map(|index| (unit((index + dice.between(0.0, 1.0)) * TAU / 16.0) * TAU / 0.062, dice.angle_rad()));
        canvas.disc(centre, radius_m, |at| {
            let out = (at - centre).norm() / (radius_m * (0.8 + 0.2 * texture.noise(at, 0.08 + 0.8 * radius_m)));
            let dome = (out < 1.0).then(|| (1.0 - out * out).sqrt())?;
            let maze: f64 = waves.iter().map(|(wave, phase)| (wave.dot(&(at - centre)) + phase).sin()).sum();
            let ridge = ramp(-1.6, 1.0, maze);
            Some((base_m + 0.7 * radius_m * dome + 0.006 * ridge, colour * (0.66 + 0.4 * ridge)))
        });
    }

    /// A mound of knobs.
    fn boulder(self) {
        let Self { canvas, dice, texture, centre, radius_m, base_m } = self;
        let (colour, knob_m) = (dice.shade_of(&BOULDER), 0.05 + 0.17 * radius_m);
        canvas.disc(centre, radius_m, |at| {
            let knob = texture.knobs(at, knob_m);
            let out = (at - centre).norm() / (radius_m * (0.72 + 0.14 * knob + 0.14 * texture.noise(at, 0.43)));
            let dome = (0.0..1.0).contains(&out).then(|| (1.0 - out * out).sqrt())?;
            let polyps = 0.07 * texture.grain(at, 0.0125);
            Some((base_m + 0.55 * radius_m * dome + 0.35 * knob_m * knob, colour * (0.74 + 0.28 * knob + polyps)))
        });
    }

    /// A thicket of forking branches with pale tips.
    fn staghorn(mut self) {
        let colour = self.dice.shade_of(&STAGHORN);
        for _ in 0..4 + (self.radius_m * self.radius_m * 70.0) as u32 {
            let angle_rad = self.dice.angle_rad();
            let root = self.centre + unit(angle_rad) * self.radius_m * self.dice.between(0.0, 0.6);
            let (height_m, swerve_rad) = (self.base_m + self.dice.between(0.03, 0.12), self.dice.between(-0.9, 0.9));
            self.branch(root, height_m, angle_rad + swerve_rad, colour, if self.radius_m > 0.15 { 2 } else { 1 });
        }
    }

    fn branch(&mut self, from: Point, height_m: f64, angle_rad: f64, colour: Colour, forks: u32) {
        let to = from + unit(angle_rad) * (0.03 + 0.16 * self.radius_m) * self.dice.between(0.6, 1.3);
        let end_colour = if forks == 0 { colour.lerp(&PALE_TIP, 0.75) } else { colour };
        let radius_m = 0.012 + 0.004 * f64::from(forks);
        self.canvas.rod([from, to], radius_m, [(height_m, colour), (height_m + 0.035, end_colour)]);
        if forks > 0 {
            for side in [-1.0, 1.0] {
                let fork_rad = angle_rad + side * self.dice.between(0.15, 0.8);
                self.branch(to, height_m + 0.035, fork_rad, colour, forks - 1);
            }
        }
    }

    /// Overlapping shelves with growth rings and pale rims.
    fn plates(self) {
        let Self { canvas, dice, texture, centre, radius_m, base_m } = self;
        let colour = dice.shade_of(&PLATE);
        for tier in 0..2 + (radius_m * 10.0) as u32 {
            let outward = unit(dice.angle_rad());
            let middle = centre + outward * radius_m * dice.between(0.15, 0.7);
            let size_m = radius_m * dice.between(0.38, 0.62);
            let (stalk, colour) = (middle - outward * size_m * 0.6, colour * dice.between(0.88, 1.12));
            let height_m = base_m + 0.06 + 0.035 * f64::from(tier);
            canvas.disc(middle, size_m, |at| {
                let frill = texture.noise(at, 0.04 + 0.4 * size_m);
                let out = (at - middle).norm() / (size_m * (0.84 + 0.16 * frill));
                (out < 1.0).then(|| {
                    let ring = (((at - stalk).norm() + 0.025 * frill) * TAU / 0.05).sin();
                    let flesh = colour * (0.78 + 0.22 * out + 0.07 * ring + 0.07 * texture.grain(at, 0.0125));
                    let rim = ramp(0.04, 0.008, (1.0 - out) * size_m);
                    (height_m + 0.12 * size_m * out * out + 0.002 * ring, flesh.lerp(&PALE_TIP, 0.55 * rim))
                })
            });
        }
    }

    /// A bush of plumes that lean with the surge.
    fn soft(self) {
        let Self { canvas, dice, centre, radius_m, base_m, .. } = self;
        let (colour, lean) = (dice.shade_of(&SOFT), unit(2.4) * 0.09 * radius_m);
        for _ in 0..12 + (radius_m * radius_m * 260.0) as u32 {
            let (mut angle_rad, curl_rad) = (dice.angle_rad(), dice.between(-0.3, 0.3));
            let (spread, colour) = (dice.between(0.25, 1.0), colour * dice.between(0.8, 1.15));
            let surface =
                |joint: f64| (base_m + 0.04 + radius_m * (0.13 - 0.08 * spread) * joint, colour * (0.6 + 0.14 * joint));
            let mut from = centre;
            for joint in [0.0, 1.0, 2.0, 3.0] {
                let to = from + unit(angle_rad) * radius_m * spread / 4.0 + lean * joint / 3.0;
                canvas.rod([from, to], 0.009 + 0.002 * joint, [surface(joint), surface(joint + 1.0)]);
                (from, angle_rad) = (to, angle_rad + curl_rad);
            }
        }
    }

    /// A clump of open tubes.
    fn sponge(self) {
        let Self { canvas, dice, centre, radius_m, base_m, .. } = self;
        let colour = dice.shade_of(&SPONGE);
        for _ in 0..4 {
            let mouth = centre + unit(dice.angle_rad()) * radius_m * dice.between(0.2, 0.8);
            let (size_m, height_m) = (dice.between(0.03, 0.055), base_m + dice.between(0.1, 0.22));
            canvas.disc(mouth, size_m, |at| {
                Some((height_m, colour * (0.2 + 0.8 * ramp(0.3, 0.65, (at - mouth).norm() / size_m))))
            });
        }
    }

    fn urchin(self) {
        let Self { canvas, dice, centre, base_m, .. } = self;
        let black = rgb(26, 20, 34);
        for _ in 0..26 {
            let tip = centre + unit(dice.angle_rad()) * dice.between(0.04, 0.11);
            canvas.rod([centre, tip], 0.006, [(base_m + 0.12, black), (base_m + 0.08, black)]);
        }
    }
}
