//! Local features: finding them, matching them between pictures, and fitting a transform to the matches.
//!
//! Places are in pixels from the picture's top left corner, so the middle of the first pixel is (0.5, 0.5).
//!
//! ```
//! # use leadline_vision::features::{Grey, Model, Ransac, Sift, match_features, matched_points};
//! let speckle = |x: usize, y: usize| ((x / 4 * 7919 + y / 4 * 104_729).pow(2) % 251) as f32 / 251.0;
//! let first = Sift::default().find(&Grey::from_fn(96, 96, speckle));
//! let second = Sift::default().find(&Grey::from_fn(96, 96, |x, y| speckle(x + 20, y)));
//! let points = matched_points(&first, &second, &match_features(&first, &second, 0.8));
//! let fit = Ransac::new(Model::Affine, 2.0).fit(&points).unwrap();
//! assert!((fit.transform[(0, 2)] + 20.0).abs() < 0.5);
//! ```

mod describe;
mod extrema;
mod grey;
mod matching;
mod model;
mod ransac;
mod sift;

pub use grey::Grey;
pub(crate) use matching::distance_squared;
pub use matching::{Match, largest_agreeing_group, match_features, match_near, matched_points};
pub use model::{Model, PointPair};
use nalgebra::Point2;
pub use ransac::{Fit, Ransac};
pub use sift::Sift;

/// Gradients in 4 x 4 cells and 8 directions, scaled to a length of 512.
pub type Descriptor = [u8; 128];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Keypoint {
    pub x_px: f32,
    pub y_px: f32,
    /// The standard deviation of the blur at which it stands out most.
    pub scale_px: f32,
    /// The direction of the gradient round it, from x towards y, in 0..2 pi.
    pub angle_rad: f32,
    /// The size of the difference of Gaussians there.
    pub response: f32,
}

impl Keypoint {
    pub fn point(&self) -> Point2<f64> {
        Point2::new(self.x_px.into(), self.y_px.into())
    }
}

/// The features of one picture, from its top to its bottom.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Features {
    keypoints: Vec<Keypoint>,
    descriptors: Vec<Descriptor>,
}

impl Features {
    pub fn keypoints(&self) -> &[Keypoint] {
        &self.keypoints
    }

    /// One for each keypoint.
    pub fn descriptors(&self) -> &[Descriptor] {
        &self.descriptors
    }

    pub fn len(&self) -> usize {
        self.keypoints.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keypoints.is_empty()
    }
}

impl FromIterator<(Keypoint, Descriptor)> for Features {
    fn from_iter<I: IntoIterator<Item = (Keypoint, Descriptor)>>(features: I) -> Self {
        let features: Vec<_> = features.into_iter().collect();
        let mut order: Vec<usize> = (0..features.len()).collect();
        order.sort_by(|&a, &b| features[a].0.y_px.total_cmp(&features[b].0.y_px));
        let (keypoints, descriptors) = order.into_iter().map(|index| features[index]).unzip();
        Self { keypoints, descriptors }
    }
}
