//! The mosaic's tiles, drawn again only when they would look different.

use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

use leadline_planning::Vector;
use leadline_protocol::{MissionId, UnixMs};
use leadline_vision::{
    Placement,
    mosaic::{Canvas, Patch, lay_out_clear_first},
};

use super::{
    ENTRY_BYTES, LayerError, Layers, MissionLayers, Shared, Tile, cache::Cache, lighting::Light, mercator::TileAddress,
    sheet::Sheet, tile::hash,
};
use crate::{follow::MissionLog, lock};

/// A frame that has moved less than this since a tile was drawn has not moved, for that tile.
const UNSEEN_MOVE_PX: f64 = 0.5;
const LAST_DRAWN_BYTES: usize = 12 << 20;

/// All that decides how one frame looks in a tile.
#[derive(Clone)]
struct FrameInTile {
    id: i64,
    /// In Web Mercator.
    placement: Placement,
    light: Arc<Light>,
}

impl Hash for FrameInTile {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let corners = self.placement.corners().map(|corner| [corner.x.to_bits(), corner.y.to_bits()]);
        (self.id, corners, self.light.fingerprint).hash(hasher);
    }
}

/// A mission, a tile, and whether it is of a moment in the past.
type View = (MissionId, TileAddress, bool);

/// Where the frames of each tile lay when it was last drawn, in order of id.
pub(super) struct LastDrawn(Cache<View, Arc<[(i64, Placement)]>>);

impl Default for LastDrawn {
    fn default() -> Self {
        Self(Cache::new(LAST_DRAWN_BYTES))
    }
}

impl LastDrawn {
    fn remember(&self, view: &View, frames: &[FrameInTile]) {
        let mut placements: Vec<_> = frames.iter().map(|frame| (frame.id, frame.placement)).collect();
        placements.sort_unstable_by_key(|&(id, _)| id);
        let cost = size_of_val(placements.as_slice()) + ENTRY_BYTES;
        self.0.insert(view.clone(), placements.into(), cost);
    }

    /// The frames, with each that has hardly moved put back where it was.
    fn steadied(&self, view: &View, frames: &[FrameInTile]) -> Vec<FrameInTile> {
        let (drawn, unseen) = (self.0.get(view).unwrap_or_default(), view.1.window().pixel.x * UNSEEN_MOVE_PX);
        let steady = |frame: &FrameInTile| {
            let was = drawn.binary_search_by_key(&frame.id, |&(id, _)| id).ok().map(|found| drawn[found].1);
            let is_near = |was: &Placement| {
                was.corners().iter().zip(frame.placement.corners()).all(|(was, now)| (now - was).norm() < unseen)
            };
            FrameInTile { placement: was.filter(is_near).unwrap_or(frame.placement), ..frame.clone() }
        };
        frames.iter().map(steady).collect()
    }
}

impl Layers {
    pub async fn mosaic_tile(
        &self,
        id: &MissionId,
        address: TileAddress,
        until_ms: Option<UnixMs>,
    ) -> Result<Tile, LayerError> {
        self.work(id, move |shared, mission, log| {
            let view = (log.mission.id.clone(), address, until_ms.is_some());
            loop {
                let frames = frames_in(&*mission.sheet(log)?, address, until_ms);
                if frames.is_empty() {
                    return shared.empty_tile();
                }
                if let Some(tile) = shared.mosaic_tile(mission, log, &view, &frames)? {
                    return Ok(tile);
                }
            }
        })
        .await
    }
}

impl Shared {
    /// `None` when a frame turned out not to decode, so that others must take its ground.
    fn mosaic_tile(
        &self,
        mission: &MissionLayers,
        log: &MissionLog,
        view: &View,
        frames: &[FrameInTile],
    ) -> Result<Option<Tile>, LayerError> {
        let address = view.1;
        let steadied = self.last_drawn.steadied(view, frames);
        let steadied_key = hash(("mosaic", address, &steadied));
        if let Some(tile) = self.tiles.get(&steadied_key) {
            return Ok(Some(tile));
        }
        // What has changed may be hidden under other frames.
        let (mut patches, mut shown_key) = patches_of(address, &steadied);
        if let Some(tile) = self.tiles.get(&shown_key) {
            self.last_drawn.remember(view, &steadied);
            return Ok(Some(self.keep(steadied_key, tile)));
        }
        let key = hash(("mosaic", address, frames));
        if key != steadied_key {
            (patches, shown_key) = patches_of(address, frames);
        }
        let (mut canvas, mut whole) = (Canvas::new(&address.window()), true);
        for patch in patches {
            let frame = &frames[patch.frame];
            match self.pictures.get(log, frame.id, patch.drawn_px)? {
                Some(picture) => canvas.draw(&patch, &picture, &frame.light.lighting),
                None => {
                    lock(&mission.sheet).leave_out(frame.id);
                    whole = false;
                }
            }
        }
        if !whole {
            return Ok(None);
        }
        self.last_drawn.remember(view, frames);
        Ok(Some(self.keep(key, self.keep(shown_key, Tile::photograph(&canvas.finish())?))))
    }
}

/// The patches of the frames that show, and a hash of those frames alone.
fn patches_of(address: TileAddress, frames: &[FrameInTile]) -> (Vec<Patch>, u64) {
    let placements: Vec<Placement> = frames.iter().map(|frame| frame.placement).collect();
    let patches = lay_out_clear_first(&address.window(), &placements, |index| frames[index].light.lighting.murky);
    let key = hash(("shown", address, patches.iter().map(|patch| &frames[patch.frame]).collect::<Vec<_>>()));
    (patches, key)
}

/// The frames that reach a tile, oldest first. One that is just outside counts, as it may be drawn where it last was.
fn frames_in(sheet: &Sheet, tile: TileAddress, until_ms: Option<UnixMs>) -> Vec<FrameInTile> {
    let window = tile.window();
    let near =
        sheet.frames_in(window.origin - window.pixel, window.origin + Vector::repeat(tile.side()) + window.pixel);
    let mut taken: Vec<_> = near.filter(|(frame, _)| until_ms.is_none_or(|until| frame.time_ms <= until)).collect();
    taken.sort_unstable_by_key(|(frame, _)| (frame.time_ms, frame.id));
    let in_tile =
        taken.into_iter().map(|(frame, at)| FrameInTile { id: frame.id, placement: at, light: sheet.light(frame) });
    in_tile.collect()
}
