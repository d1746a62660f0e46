//! The scale space, and the choice of keypoints in it.

use super::describe::Describer;
use super::extrema::{self, Extremum, MIN_SIDE_PX, STEPS};
use super::{Features, Grey, Keypoint};
use crate::simd::Simd;

/// The blur of an octave's first picture, in its own pixels.
const FIRST_SIGMA_PX: f32 = 1.6;
/// The blur that a camera is taken to have left.
const CAMERA_SIGMA_PX: f32 = 0.5;

/// The scale-invariant feature transform (Lowe, 2004). The defaults are the usual ones.
///
/// It needs about 32 bytes for each pixel, or 128 with `doubled`: reduce a large picture first.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sift {
    /// Begin at twice the picture's size: about four times the features, and four times the work.
    pub doubled: bool,
    /// The least difference of Gaussians at a keypoint, where white is 1.
    pub min_response: f32,
    /// The greatest ratio of the curvatures across and along a keypoint.
    pub max_edge_ratio: f32,
    /// Only so many of the strongest are kept.
    pub max_features: usize,
    /// Every choice gives the same features.
    pub simd: Simd,
}

impl Default for Sift {
    fn default() -> Self {
        let min_response = 0.04 / STEPS as f32;
        Self { doubled: true, min_response, max_edge_ratio: 10.0, max_features: usize::MAX, simd: Simd::best() }
    }
}

impl Sift {
    pub fn find(&self, picture: &Grey) -> Features {
        let octaves = self.scale_space(picture);
        self.simd.run(
            #[inline(always)]
            || self.describe(&octaves, self.strongest_extrema(&octaves)),
        )
    }

    fn scale_space(&self, picture: &Grey) -> Vec<Vec<Grey>> {
        let added = |from_px: f32, to_px: f32| (to_px * to_px - from_px * from_px).sqrt();
        let mut first = match self.doubled {
            true => picture.doubled().blurred(added(2.0 * CAMERA_SIGMA_PX, FIRST_SIGMA_PX), self.simd),
            false => picture.blurred(added(CAMERA_SIGMA_PX, FIRST_SIGMA_PX), self.simd),
        };
        let mut octaves = Vec::new();
        while first.width.min(first.height) >= MIN_SIDE_PX {
            let mut blurs = vec![first];
            for step in 0..STEPS + 2 {
                blurs.push(blurs[step].blurred(added(sigma_px(step as f32), sigma_px(step as f32 + 1.0)), self.simd));
            }
            first = blurs[STEPS].halved();
            octaves.push(blurs);
        }
        octaves
    }

    /// With their octaves.
    #[inline(always)]
    fn strongest_extrema(&self, octaves: &[Vec<Grey>]) -> Vec<(usize, Extremum)> {
        let mut found = Vec::new();
        for (octave, blurs) in octaves.iter().enumerate() {
            let extrema = extrema::find(blurs, self.min_response, self.max_edge_ratio);
            found.extend(extrema.into_iter().map(|extremum| (octave, extremum)));
        }
        found.sort_by(|a, b| b.1.response.total_cmp(&a.1.response));
        // Two starts may settle on one peak.
        found.dedup_by_key(|(octave, extremum)| (*octave, extremum.x, extremum.y));
        found.truncate(self.max_features);
        // In this order, the pixels that each needs are mostly in the cache.
        found.sort_by_key(|(octave, extremum)| (*octave, extremum.nearest_step(), extremum.y as usize));
        found
    }

    #[inline(always)]
    fn describe(&self, octaves: &[Vec<Grey>], extrema: Vec<(usize, Extremum)>) -> Features {
        let (describer, mut angles, mut features) = (Describer::new(), Vec::new(), Vec::new());
        for (octave, extremum @ Extremum { x, y, step, response }) in extrema {
            let (picture, spot) = (&octaves[octave][extremum.nearest_step()], [x, y, sigma_px(step)]);
            let pixel = (1 << octave) as f32 / if self.doubled { 2.0 } else { 1.0 };
            let (x_px, y_px, scale_px) = (x * pixel + 0.5, y * pixel + 0.5, spot[2] * pixel);
            describer.directions(picture, spot, &mut angles);
            for &angle_rad in &angles {
                let keypoint = Keypoint { x_px, y_px, scale_px, angle_rad, response };
                features.push((keypoint, describer.descriptor(picture, spot, angle_rad)));
            }
        }
        if features.len() > self.max_features {
            features.sort_by(|a, b| b.0.response.total_cmp(&a.0.response));
        }
        features.into_iter().take(self.max_features).collect()
    }
}

fn sigma_px(step: f32) -> f32 {
    FIRST_SIGMA_PX * (step / STEPS as f32).exp2()
}
