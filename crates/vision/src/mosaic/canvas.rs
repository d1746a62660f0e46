//! Blends frames' patches into a picture.

use image::{Rgba, RgbaImage};
use nalgebra::Point2;

use super::layout::in_picture;
use super::{Lighting, Patch, Window};
use crate::Pyramid;
use crate::pyramid::sample;

/// What is finer than about so many pixels is a picture's detail.
const DETAIL_PX: f64 = 8.0;

/// A window while it is being drawn.
///
/// Across a seam the broad tones fade slowly, which hides it, and the detail changes hands quickly, so that what stands
/// proud of the seabed is not seen twice (Burt and Adelson, 1983, with two bands).
#[derive(Debug)]
pub struct Canvas {
    window: Window,
    /// For the tones and for the detail: weighted red, green and blue, and the weight.
    sums: Vec<[[f32; 4]; 2]>,
}

impl Canvas {
    pub fn new(window: &Window) -> Self {
        Self { window: *window, sums: vec![[[0.0; 4]; 2]; window.pixels()] }
    }

    /// Draws a patch that was laid out for this canvas's window.
    pub fn draw(&mut self, patch: &Patch, picture: &Pyramid, lighting: &Lighting) {
        let (sharp, soft) = (picture.level(patch.drawn_px), picture.level(patch.drawn_px / DETAIL_PX));
        for &(pixel, weight) in &patch.pixels {
            let (column, row) = (pixel % self.window.width_px, pixel / self.window.width_px);
            let (across, down) =
                in_picture(&patch.to_picture, Point2::new(f64::from(column) + 0.5, f64::from(row) + 0.5));
            let (across, down) = (across as f32, down as f32);
            let (colour, gains) = (sample(sharp, across, down), lighting.gains(across, down));
            let tone = if weight < 1.0 { sample(soft, across, down) } else { colour };
            let detail = [0, 1, 2].map(|channel| colour[channel] - tone[channel]);
            let bands = [(tone, weight), (detail, weight.max(1e-4).powi(8))];
            for (sum, (band, weight)) in self.sums[pixel as usize].iter_mut().zip(bands) {
                let [red, green, blue] = [0, 1, 2].map(|channel| band[channel] * gains[channel] * weight);
                *sum = [sum[0] + red, sum[1] + green, sum[2] + blue, sum[3] + weight];
            }
        }
    }

    /// Opaque where a frame was drawn, and transparent elsewhere.
    pub fn finish(self) -> RgbaImage {
        let mut picture = RgbaImage::new(self.window.width_px, self.window.height_px);
        for (pixel, [tone, detail]) in picture.pixels_mut().zip(self.sums) {
            if tone[3] > 0.0 {
                let level = |channel: usize| (tone[channel] / tone[3] + detail[channel] / detail[3] + 0.5) as u8;
                *pixel = Rgba([level(0), level(1), level(2), u8::MAX]);
            }
        }
        picture
    }
}
