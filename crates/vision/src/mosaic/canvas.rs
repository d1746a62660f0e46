//! Blends frames' patches into a picture.

use image::{Rgba, RgbaImage};
use nalgebra::Point2;

use super::layout::in_picture;
use super::{Lighting, Patch, Window};
use crate::Pyramid;
use crate::pyramid::sample;

/// A window while it is being drawn.
#[derive(Debug)]
pub struct Canvas {
    window: Window,
    /// Weighted red, green and blue, and the weight.
    sums: Vec<[f32; 4]>,
}

impl Canvas {
    pub fn new(window: &Window) -> Self {
        Self { window: *window, sums: vec![[0.0; 4]; window.pixels()] }
    }

    /// Draws a patch that was laid out for this canvas's window.
    pub fn draw(&mut self, patch: &Patch, picture: &Pyramid, lighting: &Lighting) {
        let level = picture.level(patch.drawn_px);
        for &(pixel, weight) in &patch.pixels {
            let (column, row) = (pixel % self.window.width_px, pixel / self.window.width_px);
            let (across, down) =
                in_picture(&patch.to_picture, Point2::new(f64::from(column) + 0.5, f64::from(row) + 0.5));
            let (across, down) = (across as f32, down as f32);
            let (colour, gains) = (sample(level, across, down), lighting.gains(across, down));
            let [red, green, blue] = [0, 1, 2].map(|channel| colour[channel] * gains[channel] * weight);
            let sum = &mut self.sums[pixel as usize];
            *sum = [sum[0] + red, sum[1] + green, sum[2] + blue, sum[3] + weight];
        }
    }

    /// Opaque where a frame was drawn, and transparent elsewhere.
    pub fn finish(self) -> RgbaImage {
        let mut picture = RgbaImage::new(self.window.width_px, self.window.height_px);
        for (pixel, [red, green, blue, weight]) in picture.pixels_mut().zip(self.sums) {
            if weight > 0.0 {
                let level = |sum: f32| (sum / weight + 0.5) as u8;
                *pixel = Rgba([level(red), level(green), level(blue), u8::MAX]);
            }
        }
        picture
    }
}
