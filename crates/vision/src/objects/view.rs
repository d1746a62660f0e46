//! One picture of an object.

use image::{GrayImage, RgbImage, imageops};
use nalgebra::Point2;

use crate::features::Features;

/// A larger view is reduced to this.
pub const MAX_VIEW_SIDE_PX: u32 = 800;
const MIN_KEYPOINTS: usize = 10;
const MAX_KEYPOINTS: usize = 2500;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "the view has {keypoints} keypoints, and needs {MIN_KEYPOINTS} to be recognised: use a larger or sharper picture \
     that shows the object's markings"
)]
pub struct ViewError {
    pub keypoints: usize,
}

/// All of the picture counts as the object, so it should be cropped closely.
pub struct View {
    pub(super) features: Features,
    pub(super) luma: GrayImage,
}

impl View {
    pub fn new(picture: &RgbImage) -> Result<Self, ViewError> {
        let luma = imageops::grayscale(&reduced(picture, MAX_VIEW_SIDE_PX));
        let all = super::features(&luma, true, usize::MAX);
        if all.len() < MIN_KEYPOINTS {
            return Err(ViewError { keypoints: all.len() });
        }
        // An object is mostly smaller in a frame than in its view, and then only the coarse keypoints are left.
        let mut kept: Vec<_> = all.keypoints().iter().copied().zip(all.descriptors().iter().copied()).collect();
        kept.sort_by(|(a, _), (b, _)| (b.response * b.scale_px).total_cmp(&(a.response * a.scale_px)));
        Ok(Self { features: kept.into_iter().take(MAX_KEYPOINTS).collect(), luma })
    }

    pub fn keypoints(&self) -> usize {
        self.features.len()
    }

    pub(super) fn corners(&self) -> [Point2<f64>; 4] {
        let (width, height) = (f64::from(self.luma.width()), f64::from(self.luma.height()));
        [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]].map(Point2::from)
    }
}

/// The picture with no side longer than `side_px`.
pub fn reduced(picture: &RgbImage, side_px: u32) -> RgbImage {
    let zoom = f64::from(side_px) / f64::from(picture.width().max(picture.height()));
    if zoom >= 1.0 {
        return picture.clone();
    }
    let [width, height] = [picture.width(), picture.height()].map(|px| ((f64::from(px) * zoom).round() as u32).max(1));
    imageops::resize(picture, width, height, imageops::FilterType::Triangle)
}
