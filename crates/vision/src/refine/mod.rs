//! Places frames by their features, with navigation or without, and evens out their lighting.
//!
//! `search` chooses pairs of frames, from their order, their predicted `overlap` and `retrieval` by looks. `link`
//! matches a pair, `align` fits every frame to all of the links at once, and `shading` does the same for brightness.

mod align;
mod frames;
mod link;
mod map;
mod overlap;
mod retrieval;
mod search;
mod shading;
mod sparse;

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
    /// Affine.
    pub placement: Placement,
    pub lighting: Lighting,
}

/// Aligns frames by alternately finding overlaps and solving for all places (after Sawhney, Hsu and Kumar, 1998).
///
/// `priors` has an entry for each frame, in the order of capture. If any has a place, the result is in the same units,
/// and all is component 0: the frames with a prior, and those that match them. If none has, the result is in pixels, x
/// right and y down, and each component has its own coordinates. A frame that matches no other is then left out, unless
/// it is the only one.
///
/// `load` may be asked for a frame more than once. `progress` is told a share from 0 to 1, and cancels the work by
/// returning false, which gives `None`. It runs on one thread, and the same frames always give the same result.
pub fn refine(
    priors: &[Option<Placement>],
    load: &mut dyn FnMut(usize) -> Option<RgbImage>,
    progress: &mut dyn FnMut(f64) -> bool,
) -> Option<Refinement> {
    let map = search::build_map(priors, load, progress)?;
    let lightings = shading::even_out(&map);
    let frames = (map.placements().into_iter().zip(lightings))
        .map(|(placed, lighting)| placed.map(|(component, placement)| RefinedFrame { component, placement, lighting }))
        .collect();
    progress(1.0).then_some(Refinement { frames })
}
