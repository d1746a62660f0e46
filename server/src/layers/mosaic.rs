//! A mission's frames, laid on the map by their navigation.

use std::hash::{Hash, Hasher};

use image::RgbaImage;
use leadline_planning::Vector;
use leadline_protocol::{UnixMs, VehicleId, api::LoggedFrame};
use leadline_vision::{
    Placement, Vignetting,
    mosaic::{Canvas, lay_out},
};

use super::{
    lighting::Lighting,
    log::{Bookmark, MissionLog},
    mercator::{TileAddress, project},
    pictures::Pictures,
};
use crate::store::StoreError;

#[derive(Debug, Default)]
pub(super) struct Mosaic {
    read: Bookmark,
    /// In order of time.
    frames: Vec<PlacedFrame>,
    /// A camera is known by its vehicle and the size of its pictures.
    cameras: Vec<((VehicleId, u32, u32), Lighting)>,
}

#[derive(Debug)]
struct PlacedFrame {
    id: i64,
    time_ms: UnixMs,
    /// In Web Mercator.
    placement: Placement,
    camera: usize,
}

/// All that decides how one frame looks in a tile.
#[derive(Debug)]
pub(super) struct FrameInTile {
    id: i64,
    placement: Placement,
    vignetting: Vignetting,
    lighting_stage: usize,
}

impl Hash for FrameInTile {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let corners = self.placement.corners().map(|corner| [corner.x.to_bits(), corner.y.to_bits()]);
        (self.id, corners, self.lighting_stage).hash(hasher);
    }
}

impl Mosaic {
    pub fn catch_up(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        while let Some(frames) = log.next_frames(&mut self.read)? {
            frames.into_iter().for_each(|frame| self.place(frame));
        }
        self.cameras.iter_mut().try_for_each(|(_, lighting)| lighting.learn(log))
    }

    fn place(&mut self, LoggedFrame { stamp, frame, footprint, .. }: LoggedFrame) {
        let corners = footprint.map(|corners| corners.map(|corner| project(corner.unwrapped_near(corners[0].lon))));
        let Some(placement) = corners.and_then(Placement::from_corners) else { return };
        let key = (stamp.vehicle, frame.width_px, frame.height_px);
        let camera = self.cameras.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
            self.cameras.push((key, Lighting::default()));
            self.cameras.len() - 1
        });
        self.cameras[camera].1.offer(stamp.id, &placement);
        let index = self.frames.partition_point(|other| other.time_ms <= stamp.time_ms);
        self.frames.insert(index, PlacedFrame { id: stamp.id, time_ms: stamp.time_ms, placement, camera });
    }

    /// The frames that reach a tile, oldest first.
    pub fn frames_in(&self, tile: TileAddress, until_ms: Option<UnixMs>) -> Vec<FrameInTile> {
        let north_west = tile.window().origin;
        let south_east = north_west + Vector::repeat(tile.side());
        let middle_x = north_west.x + tile.side() / 2.0;
        let taken = self.frames.iter().take_while(|frame| until_ms.is_none_or(|until_ms| frame.time_ms <= until_ms));
        let in_tile = |frame: &PlacedFrame| {
            // The map wraps at the 180th meridian: take the copy of the frame that is nearest the tile.
            let turns = (middle_x - frame.placement.corners()[0].x).round();
            let placement = frame.placement.shifted(Vector::new(turns, 0.0));
            let (low, high) = placement.bounds();
            let lighting = &self.cameras[frame.camera].1;
            (low.x < south_east.x && low.y < south_east.y && high.x > north_west.x && high.y > north_west.y).then_some(
                FrameInTile {
                    id: frame.id,
                    placement,
                    vignetting: lighting.vignetting,
                    lighting_stage: lighting.stage,
                },
            )
        };
        taken.filter_map(in_tile).collect()
    }

    pub fn leave_out(&mut self, ids: &[i64]) {
        self.frames.retain(|frame| !ids.contains(&frame.id));
    }
}

pub(super) enum Drawn {
    Whole(RgbaImage),
    /// These frames would not decode, so others must take their ground.
    Lacking(Vec<i64>),
}

pub(super) fn draw(
    tile: TileAddress,
    frames: &[FrameInTile],
    pictures: &Pictures,
    log: &MissionLog,
) -> Result<Drawn, StoreError> {
    let window = tile.window();
    let placements: Vec<Placement> = frames.iter().map(|frame| frame.placement).collect();
    let (mut canvas, mut lacking) = (Canvas::new(&window), Vec::new());
    for patch in lay_out(&window, &placements) {
        let frame = &frames[patch.frame];
        match pictures.get(log, frame.id, patch.drawn_px)? {
            Some(picture) => canvas.draw(&patch, &picture, &frame.vignetting.into()),
            None => lacking.push(frame.id),
        }
    }
    Ok(if lacking.is_empty() { Drawn::Whole(canvas.finish()) } else { Drawn::Lacking(lacking) })
}
