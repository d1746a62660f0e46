//! Gives each frame its place: live from navigation, refined by features, or both.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use anyhow::Context;
use leadline_vision::{
    Falloff, Vignetting,
    live::{Mosaicker, Shot, Source},
    mosaic::Lighting,
    refine::{self, RefinedFrame},
};

use super::{
    Args,
    site::Site,
    survey::{Frame, Survey, Tile},
};
use crate::cli::progress::progress;

/// How many frames of a camera its vignetting is estimated from. With fewer than the least, the seabed would be taken
/// for the lens.
const VIGNETTING_SAMPLES: std::ops::RangeInclusive<usize> = 6..=48;

pub struct Live {
    pub mosaicker: Mosaicker,
    /// The survey's frame behind each of its tiles.
    pub frames: Vec<usize>,
    /// For reading, decoding, registering and solving.
    pub elapsed: Duration,
}

impl Live {
    pub fn mark_murky(&self, survey: &mut Survey) {
        for (number, &frame) in self.frames.iter().enumerate() {
            if let Ok(tile) = &mut survey.frames[frame].tile {
                tile.lighting.murky = !self.mosaicker.has_matched(number);
            }
        }
    }
}

/// Feeds the frames in order to the station's own live pipeline.
pub fn live(survey: &mut Survey, site: &mut Site, args: &Args) -> anyhow::Result<Live> {
    let (show, count, started) = (progress("Registering")?, survey.frames.len(), Instant::now());
    let (mut mosaicker, mut frames, mut time_s) = (Mosaicker::default(), Vec::new(), 0.0);
    for (index, frame) in survey.frames.iter_mut().enumerate() {
        show(index as f64 / count as f64);
        let Some(fix) = &frame.fix else { continue };
        time_s = fix.time_s.unwrap_or(time_s + 1.0);
        frame.tile = frame.load().and_then(|picture| {
            let placement = site.place(fix, picture.dimensions())?;
            let source = if args.gps { Source::Gps } else { Source::DeadReckoning };
            mosaicker.add(Shot { dive: 0, time_s, placement, source }, &picture);
            frames.push(index);
            Ok(Tile { component: 0, placement, lighting: Lighting::default(), size_px: picture.dimensions() })
        });
    }
    mosaicker.solve();
    let elapsed = started.elapsed();
    for (number, tile) in survey.frames.iter_mut().flat_map(|frame| &mut frame.tile).enumerate() {
        tile.placement = mosaicker.placement(number);
    }
    Ok(Live { mosaicker, frames, elapsed })
}

/// With navigation it starts from the live placements, and leaves out the frames that have none.
pub fn refine(survey: &mut Survey, navigated: bool) -> anyhow::Result<()> {
    let show = progress("Refining")?;
    let mut frames: Vec<_> = survey.frames.iter_mut().filter(|frame| !navigated || frame.tile.is_ok()).collect();
    let priors: Vec<_> = frames.iter().map(|frame| frame.tile.as_ref().ok().map(|tile| tile.placement)).collect();
    let mut sizes_px = vec![None; frames.len()];
    let load = &mut |index: usize| {
        let picture = frames[index].load().map_err(|cause| frames[index].tile = Err(cause)).ok()?;
        sizes_px[index] = Some(picture.dimensions());
        Some(picture)
    };
    let go_on = &mut |share| {
        show(share);
        true
    };
    let refinement = refine::refine(&priors, load, go_on).context("The refinement was cancelled.")?;
    for ((frame, refined), size_px) in frames.into_iter().zip(refinement.frames).zip(sizes_px) {
        if let Some((RefinedFrame { component, placement, lighting }, size_px)) = refined.zip(size_px) {
            frame.tile = Ok(Tile { component, placement, lighting, size_px });
        }
    }
    Ok(())
}

/// A camera is known by the size of its pictures.
pub fn correct_vignetting(survey: &mut Survey) {
    let mut cameras = BTreeMap::<_, Vec<_>>::new();
    survey.tiles().for_each(|(frame, tile)| cameras.entry(tile.size_px).or_default().push(frame));
    let estimate = |frames: &[&Frame]| {
        let samples = frames.iter().step_by(frames.len().div_ceil(*VIGNETTING_SAMPLES.end()));
        let falloffs: Vec<_> = samples.filter_map(|frame| Falloff::of(&frame.load().ok()?)).collect();
        VIGNETTING_SAMPLES.contains(&falloffs.len()).then(|| Lighting::from(Vignetting::estimate(&falloffs)))
    };
    let lightings: BTreeMap<_, _> =
        cameras.iter().filter_map(|(size_px, frames)| Some((*size_px, estimate(frames)?))).collect();
    for tile in survey.frames.iter_mut().flat_map(|frame| &mut frame.tile) {
        tile.lighting = lightings.get(&tile.size_px).cloned().unwrap_or_default();
    }
}
