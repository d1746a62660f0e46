//! Blends frames' patches into a picture.

use image::{Rgba, RgbaImage};
use nalgebra::Point2;

use super::layout::in_picture;
use super::{Patch, Window};
use crate::pyramid::sample;
use crate::{Pyramid, Vignetting};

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
    pub fn draw(&mut self, patch: &Patch, picture: &Pyramid, vignetting: &Vignetting) {
        let level = picture.level(patch.drawn_px);
        for &(pixel, weight) in &patch.pixels {
            let (column, row) = (pixel % self.window.width_px, pixel / self.window.width_px);
            let (across, down) =
                in_picture(&patch.to_picture, Point2::new(f64::from(column) + 0.5, f64::from(row) + 0.5));
            let (across, down) = (across as f32, down as f32);
            let gain = weight * vignetting.gain(across, down);
            let [red, green, blue] = sample(level, across, down);
            let sum = &mut self.sums[pixel as usize];
            *sum = [sum[0] + red * gain, sum[1] + green * gain, sum[2] + blue * gain, sum[3] + weight];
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
