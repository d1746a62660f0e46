//! Any picture as a level seabed.

use image::{Rgb, RgbImage, imageops};

use super::Patch;
use crate::{Point, Vector};

/// The ground beyond the picture's edges.
const SURROUND: [u8; 3] = [38, 66, 78];

/// A picture with its lower left corner at the origin and its top to the north.
pub struct Picture {
    /// Each half the size of the one before, with rows from south to north.
    levels: Vec<RgbImage>,
    scale_m_px: f64,
    depth_m: f64,
}

impl Picture {
    pub fn new(mut picture: RgbImage, scale_m_px: f64, depth_m: f64) -> Self {
        imageops::flip_vertical_in_place(&mut picture);
        let halves = |level: &RgbImage| (level.width().max(level.height()) > 1).then(|| halved(level));
        Self { levels: std::iter::successors(Some(picture), halves).collect(), scale_m_px, depth_m }
    }

    pub fn size_m(&self) -> Vector {
        Vector::new(f64::from(self.levels[0].width()), f64::from(self.levels[0].height())) * self.scale_m_px
    }

    pub fn depth_m(&self) -> f64 {
        self.depth_m
    }

    pub(crate) fn patch(&self, south_west: Point, north_east: Point, pixel_m: f64) -> Patch {
        let halvings = (pixel_m / self.scale_m_px).log2().floor().max(0.0);
        let mut patch = Patch::covering(south_west, north_east, self.scale_m_px * halvings.exp2(), SURROUND);
        // Past the last level the whole picture is smaller than a pixel.
        let Some(level) = self.levels.get(halvings as usize) else { return patch };
        for (texels, row) in patch.texels.chunks_mut(patch.columns).zip(patch.first[1]..) {
            let Ok(row) = u32::try_from(row) else { continue };
            for (texel, column) in texels.iter_mut().zip(patch.first[0]..) {
                if let Some(pixel) = u32::try_from(column).ok().and_then(|column| level.get_pixel_checked(column, row))
                {
                    *texel = pixel.0;
                }
            }
        }
        patch
    }
}

/// Averages blocks of two by two, so that the corner at the origin stays put whatever the size.
fn halved(level: &RgbImage) -> RgbImage {
    let (width, height) = level.dimensions();
    RgbImage::from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| {
        let block = [(0, 0), (1, 0), (0, 1), (1, 1)]
            .map(|(dx, dy)| level.get_pixel((2 * x + dx).min(width - 1), (2 * y + dy).min(height - 1)));
        Rgb([0, 1, 2].map(|channel| ((block.iter().map(|pixel| u16::from(pixel[channel])).sum::<u16>() + 2) / 4) as u8))
    })
}
