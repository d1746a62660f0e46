//! A down-looking camera.

use image::RgbImage;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::{Point, body_axes, objects::Object, seabed::Seabed};

/// The light lost in the corners.
const VIGNETTING: f32 = 0.22;
/// The standard deviation of the sensor's noise, in grey levels.
const GRAIN: f32 = 2.0;

/// A pinhole camera. The top of its picture points along the heading.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    pub width_px: u32,
    pub height_px: u32,
    /// Across the picture's width.
    pub fov_deg: f64,
}

/// Where and when a picture is taken.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shot {
    pub position: Point,
    pub heading_rad: f64,
    pub altitude_m: f64,
    /// Since the simulation began.
    pub time_s: f64,
    pub noise_seed: u64,
}

impl Camera {
    /// The width of the ground in view.
    pub fn swath_m(&self, altitude_m: f64) -> f64 {
        2.0 * altitude_m * (self.fov_deg.to_radians() / 2.0).tan()
    }

    /// Takes the ground in view to be level, at the altitude beneath the camera.
    pub fn render(&self, seabed: &Seabed, shot: &Shot) -> RgbImage {
        self.render_with(seabed, &[], shot)
    }

    /// With objects on the seabed, the later ones on top.
    pub fn render_with(&self, seabed: &Seabed, objects: &[Object], shot: &Shot) -> RgbImage {
        let pixel_m = self.swath_m(shot.altitude_m) / f64::from(self.width_px);
        let (half_width, half_height) = (self.width_px as f32 / 2.0, self.height_px as f32 / 2.0);
        let (ahead, starboard) = body_axes(shot.heading_rad);
        let reach_m = (starboard.abs() * f64::from(half_width) + ahead.abs() * f64::from(half_height)) * pixel_m;
        let patch = seabed.patch(shot.position - reach_m, shot.position + reach_m, pixel_m, shot.time_s);
        let overlays: Vec<_> =
            objects.iter().rev().filter_map(|it| it.in_shot(shot, pixel_m, reach_m.norm())).collect();

        let texels_per_pixel = pixel_m / patch.texel_m;
        let centre = patch.texel_at(shot.position);
        let (right, down) = ((starboard * texels_per_pixel).cast::<f32>(), (-ahead * texels_per_pixel).cast::<f32>());
        // A pixel that spans several texels averages them all, or fine texture would alias.
        let taps = (texels_per_pixel / 1.4).ceil().clamp(1.0, 6.0) as u32;
        let offset = |tap: u32| (tap as f32 + 0.5) / taps as f32 - 0.5;
        let offsets: Vec<_> =
            (0..taps * taps).map(|tap| right * offset(tap % taps) + down * offset(tap / taps)).collect();

        let corner_squared = half_width * half_width + half_height * half_height;
        let mut random = Pcg64Mcg::seed_from_u64(shot.noise_seed);
        let mut picture = RgbImage::new(self.width_px, self.height_px);
        for (row, line) in picture.chunks_exact_mut(3 * self.width_px as usize).enumerate() {
            let y = row as f32 + 0.5 - half_height;
            let middle = centre + down * y;
            for (column, pixel) in line.chunks_exact_mut(3).enumerate() {
                let x = column as f32 + 0.5 - half_width;
                let mut light = [0.0; 3];
                for offset in &offsets {
                    let tap = patch.sample(middle.x + right.x * x + offset.x, middle.y + right.y * x + offset.y);
                    light = [light[0] + tap[0], light[1] + tap[1], light[2] + tap[2]];
                }
                if let Some(colour) = overlays.iter().find_map(|overlay| overlay.at(x, y)) {
                    light = colour.map(|level| level * offsets.len() as f32);
                }
                let gain = (1.0 - VIGNETTING * (x * x + y * y) / corner_squared) / offsets.len() as f32;
                // Two dice make a deviation of 104.5. All channels share one of them, as in luminance noise.
                let dice = random.random::<u32>().to_le_bytes();
                for channel in 0..3 {
                    let grain = (f32::from(dice[channel]) + f32::from(dice[3]) - 255.0) * (GRAIN / 104.5);
                    pixel[channel] = (light[channel] * gain + grain + 0.5) as u8;
                }
            }
        }
        picture
    }
}
