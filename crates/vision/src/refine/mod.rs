//! Places frames by their features, and evens out their lighting.

use image::RgbImage;

use crate::Placement;
use crate::mosaic::Lighting;

#[derive(Debug, Clone, PartialEq)]
pub struct Refinement {
    /// `None` for a frame that cannot be placed.
    pub frames: Vec<Option<RefinedFrame>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct RefinedFrame {
    /// Frames of one component share their coordinates. 0 is the largest.
    pub component: usize,
    pub placement: Placement,
    pub lighting: Lighting,
}

/// So far it leaves every frame at its prior.
pub fn refine(
    priors: &[Option<Placement>],
    _load: &mut dyn FnMut(usize) -> Option<RgbImage>,
    progress: &mut dyn FnMut(f64) -> bool,
) -> Option<Refinement> {
    let lighting = || Lighting::from_field(Default::default());
    let at_prior = |placement| RefinedFrame { component: 0, placement, lighting: lighting() };
    progress(1.0).then(|| Refinement { frames: priors.iter().map(|prior| prior.map(at_prior)).collect() })
}
