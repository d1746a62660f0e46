//! Draws any window of a scene, decoding only the frames that show in it.

use std::collections::{HashMap, HashSet};

use image::RgbImage;
use leadline_planning::{Point, Vector};
use leadline_vision::{
    Placement, Pyramid,
    mosaic::{Canvas, Lighting, Window, lay_out_clear_first},
};

use super::Scene;

/// Of decoded pictures, which neighbouring windows share.
const CACHE_BYTES: usize = 192 << 20;

struct Placed {
    frame: usize,
    placement: Placement,
    bounds: (Point, Point),
}

pub struct Painter<'a> {
    frames: &'a [(Placement, Lighting)],
    load: &'a mut dyn FnMut(usize) -> Option<RgbImage>,
    placed: Vec<Placed>,
    unreadable: HashSet<usize>,
    /// By frame, with the number of the window that last used it.
    pictures: HashMap<usize, (u64, Pyramid)>,
    cached_bytes: usize,
    windows: u64,
}

impl<'a> Painter<'a> {
    /// `placed` has the scene's frames by number, in the units of the windows. A frame may lie in two places.
    pub fn new(scene: &'a mut Scene, placed: Vec<(usize, Placement)>) -> Self {
        let placed =
            placed.into_iter().map(|(frame, placement)| Placed { frame, placement, bounds: placement.bounds() });
        Self {
            frames: scene.frames,
            load: &mut *scene.load,
            placed: placed.collect(),
            unreadable: HashSet::new(),
            pictures: HashMap::new(),
            cached_bytes: 0,
            windows: 0,
        }
    }

    /// A selection for [`Self::reaching`] to narrow down.
    pub fn everything(&self) -> Vec<usize> {
        (0..self.placed.len()).collect()
    }

    pub fn reaching(&self, window: &Window, among: &[usize]) -> Vec<usize> {
        let far =
            window.origin + Vector::new(window.width_px.into(), window.height_px.into()).component_mul(&window.pixel);
        let (from, to) = (window.origin.inf(&far), window.origin.sup(&far));
        let reaches = |&index: &usize| {
            let (low, high) = &self.placed[index].bounds;
            low.x < to.x && high.x > from.x && low.y < to.y && high.y > from.y
        };
        among.iter().copied().filter(reaches).collect()
    }

    /// RGBA, or `None` where no frame shows.
    pub fn draw(&mut self, window: &Window, among: &[usize]) -> Option<Vec<u8>> {
        let mut near = self.reaching(window, among);
        self.windows += 1;
        loop {
            near.retain(|&index| !self.unreadable.contains(&self.placed[index].frame));
            if near.is_empty() {
                return None;
            }
            let placements: Vec<Placement> = near.iter().map(|&index| self.placed[index].placement).collect();
            let patches =
                lay_out_clear_first(window, &placements, |index| self.frames[self.placed[near[index]].frame].1.murky);
            let (mut canvas, mut is_whole) = (Canvas::new(window), true);
            for patch in &patches {
                let frame = self.placed[near[patch.frame]].frame;
                let (_, lighting) = &self.frames[frame];
                match self.picture(frame, patch.drawn_px) {
                    Some(picture) => canvas.draw(patch, picture, lighting),
                    None => is_whole = false,
                }
            }
            if is_whole {
                return (!patches.is_empty()).then(|| canvas.finish().into_raw());
            }
        }
    }

    fn picture(&mut self, frame: usize, drawn_px: Vector) -> Option<&Pyramid> {
        if !self.pictures.contains_key(&frame) {
            let Some(picture) = (self.load)(frame) else {
                self.unreadable.insert(frame);
                return None;
            };
            let pyramid = Pyramid::new(picture, drawn_px);
            self.cached_bytes += pyramid.bytes();
            self.make_room();
            self.pictures.insert(frame, (0, pyramid));
        }
        let (last_used, pyramid) = self.pictures.get_mut(&frame)?;
        *last_used = self.windows;
        Some(pyramid)
    }

    /// Frees a quarter at a time, so that it seldom has to sort.
    fn make_room(&mut self) {
        if self.cached_bytes <= CACHE_BYTES {
            return;
        }
        let mut by_use: Vec<_> = self.pictures.iter().map(|(&frame, &(last_used, _))| (last_used, frame)).collect();
        by_use.sort_unstable();
        for (_, frame) in by_use {
            if self.cached_bytes > CACHE_BYTES / 4 * 3
                && let Some((_, pyramid)) = self.pictures.remove(&frame)
            {
                self.cached_bytes -= pyramid.bytes();
            }
        }
    }
}
