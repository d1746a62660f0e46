//! Recognises an object in a frame from views of it (Lowe, 2004; Wnuk et al., 2006).
//!
//! Features are matched with the ratio test. The matches must then agree on one placing of the view in the frame, and
//! unless they are many, the two pictures must look alike there. Wnuk et al. ask instead for a tenth of the view's
//! keypoints, which misses an object that is small in the frame or partly hidden.
//!
//! ```
//! # use image::{Rgb, RgbImage, imageops};
//! # use leadline_vision::objects::{Scene, View};
//! let speckle = |x: u32, y: u32| Rgb([(u64::from(x / 4 * 7919 + y / 4 * 104_729).pow(2) % 251) as u8; 3]);
//! let frame = RgbImage::from_fn(160, 120, speckle);
//! let view = View::new(&imageops::crop_imm(&frame, 40, 30, 64, 48).to_image()).unwrap();
//! let seen = Scene::new(&frame).recognise(&[view]);
//! assert!((seen[0].centre_px.x - 72.0).abs() < 1.0);
//! ```

mod likeness;
mod pose;
mod view;

use image::{GrayImage, RgbImage, imageops};
use nalgebra::{Matrix3, Point2};

pub use self::view::{MAX_VIEW_SIDE_PX, View, ViewError, reduced};
use crate::Placement;
use crate::features::{Features, Grey, Sift};

/// The most pixels in which features are sought. It takes about 140 MB.
const WORKING_PIXELS: f64 = 4.4e6;
const MAX_SCENE_FEATURES: usize = 8000;
/// Of one view in one frame.
const MAX_INSTANCES: usize = 8;
/// Matches, and the likeness that so many need.
const ENOUGH: [(usize, f32); 3] = [(6, 0.7), (12, 0.5), (30, -1.0)];

/// A frame, ready to be searched for any number of objects.
pub struct Scene {
    features: Features,
    luma: GrayImage,
    /// The frame's pixels to one of `luma`.
    reduction: f64,
}

/// One appearance of an object, in the frame's pixels. Part of it may lie outside the frame.
#[derive(Debug, Clone, PartialEq)]
pub struct Recognition {
    /// The index of the view that fits best.
    pub view: usize,
    /// Those that passed the geometric check, counting each place once.
    pub matches: usize,
    /// The correlation of the gradients of view and frame, up to 1.
    pub likeness: f32,
    /// The view's top left, top right, bottom right and bottom left.
    pub outline_px: [Point2<f64>; 4],
    pub centre_px: Point2<f64>,
}

impl Recognition {
    fn covers(&self, at: Point2<f64>) -> bool {
        Placement::from_corners(self.outline_px).is_some_and(|outline| outline.to_picture(at).is_some())
    }
}

impl Scene {
    pub fn new(frame: &RgbImage) -> Self {
        let share = f64::from(frame.width()) * f64::from(frame.height()) / WORKING_PIXELS;
        let side_px = frame.width().max(frame.height());
        let luma = match share > 1.0 {
            true => imageops::grayscale(&reduced(frame, (f64::from(side_px) / share.sqrt()) as u32)),
            false => imageops::grayscale(frame),
        };
        let reduction = f64::from(side_px) / f64::from(luma.width().max(luma.height()));
        Self { features: features(&luma, share <= 0.25, MAX_SCENE_FEATURES), luma, reduction }
    }

    /// Every appearance of the one object that `views` show, the best first.
    pub fn recognise(&self, views: &[View]) -> Vec<Recognition> {
        let mut all: Vec<_> = views.iter().enumerate().flat_map(|(index, view)| self.instances(index, view)).collect();
        all.sort_by_key(|seen| std::cmp::Reverse(seen.matches));
        let mut distinct: Vec<Recognition> = Vec::new();
        for seen in all {
            if !distinct.iter().any(|better| better.covers(seen.centre_px) || seen.covers(better.centre_px)) {
                distinct.push(seen);
            }
        }
        distinct
    }

    fn instances(&self, index: usize, view: &View) -> Vec<Recognition> {
        let (mut found, mut rest) = (Vec::new(), None);
        for _ in 0..MAX_INSTANCES {
            let features = rest.as_ref().unwrap_or(&self.features);
            let Some(pose) = pose::find(view, features) else { break };
            let to_frame = Matrix3::new_scaling(self.reduction) * pose.transform;
            let corners = view.corners();
            let seen = Recognition {
                view: index,
                matches: pose.matches,
                likeness: likeness::between(&view.luma, &self.luma, &pose.transform),
                outline_px: corners.map(|corner| to_frame.transform_point(&corner)),
                centre_px: to_frame.transform_point(&(corners[2] / 2.0)),
            };
            let all = features.keypoints().iter().copied().zip(features.descriptors().iter().copied());
            rest = Some(all.filter(|(key, _)| !seen.covers(key.point() * self.reduction)).collect());
            if ENOUGH.iter().any(|&(matches, likeness)| seen.matches >= matches && seen.likeness >= likeness) {
                found.push(seen);
            }
        }
        found
    }
}

/// Water takes away contrast, so fainter keypoints count in a faint picture.
fn features(luma: &GrayImage, doubled: bool, max_features: usize) -> Features {
    const USUAL_DEVIATION: f64 = 50.0;
    let (width, levels) = (luma.width() as usize, luma.as_raw());
    let mean = |of: fn(u64) -> u64| levels.iter().map(|&it| of(it.into())).sum::<u64>() as f64 / levels.len() as f64;
    let deviation = (mean(|level| level * level) - mean(|level| level).powi(2)).max(0.0).sqrt();
    let min_response = Sift::default().min_response * (deviation / USUAL_DEVIATION).clamp(0.3, 1.0) as f32;
    let grey = Grey::from_fn(width, luma.height() as usize, |x, y| f32::from(levels[y * width + x]) / 255.0);
    Sift { doubled, min_response, max_features, ..Sift::default() }.find(&grey)
}
