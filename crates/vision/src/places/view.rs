//! What is kept of a picture.

use image::RgbImage;
use nalgebra::{Point2, Vector2};

use crate::features::{Descriptor, Features, Grey, Sift};

const MAX_WORKING_PIXELS: f64 = 250_000.0;
/// Smaller pictures are doubled, or they would have too few features.
const MIN_UNDOUBLED_PIXELS: usize = 50_000;
const MAX_FEATURES: usize = 500;
const CONTRAST_SIGMA_PX: f32 = 10.0;

/// The features of one picture, in working pixels.
#[derive(Debug, Clone)]
pub struct View {
    pub(super) features: Features,
    pub(super) size_px: Vector2<f64>,
    pub(super) focal_px: Option<f64>,
}

impl View {
    /// The picture must be free of distortion. Without its field of view there is no [`super::Planar`] offset.
    pub fn of(picture: &RgbImage, fov_deg: Option<f64>) -> Self {
        let size = Vector2::new(picture.width(), picture.height()).cast::<f64>();
        let reduction = (size.product() / MAX_WORKING_PIXELS).sqrt().ceil().max(1.0);
        let grey = Grey::from_rgb(picture, reduction as usize);
        let pixels = grey.size_px().0 * grey.size_px().1;
        let sift = Sift { doubled: pixels < MIN_UNDOUBLED_PIXELS, max_features: MAX_FEATURES, ..Sift::default() };
        let found =
            if pixels > 0 { sift.find(&grey.with_even_contrast(CONTRAST_SIGMA_PX)) } else { Features::default() };
        let features = found.keypoints().iter().copied().zip(found.descriptors().iter().map(rooted)).collect();
        let size_px = size / reduction;
        let focal_px = fov_deg.map(|fov_deg| size_px.x / 2.0 / (fov_deg.to_radians() / 2.0).tan());
        Self { features, size_px, focal_px }
    }

    pub fn feature_count(&self) -> usize {
        self.features.len()
    }

    /// Where the ray of a pixel meets the plane one unit ahead.
    pub(super) fn ray(&self, at: Point2<f64>) -> Option<Point2<f64>> {
        Some((at - self.size_px / 2.0) / self.focal_px?)
    }
}

/// RootSIFT (Arandjelovic and Zisserman, 2012), in which a few strong gradients do not swamp the rest.
fn rooted(descriptor: &Descriptor) -> Descriptor {
    let sum = descriptor.iter().map(|&bin| f32::from(bin)).sum::<f32>().max(1.0);
    descriptor.map(|bin| (512.0 * (f32::from(bin) / sum).sqrt() + 0.5) as u8)
}
