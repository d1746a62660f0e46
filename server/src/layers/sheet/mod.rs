//! Where every frame of a mosaic lies now: the one thing that registration writes and every layer reads.

mod frame;
mod index;
mod reading;

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::{MissionId, UnixMs, VehicleId, mosaic::Mosaic};
use leadline_vision::{Placement, mosaic::Lighting};
use rstar::{RTree, primitives::GeomWithData};

pub(super) use self::frame::SheetFrame;
use self::{frame::Chart, index::FrameIndex};
use super::lighting::{CameraLighting, Light};
use crate::{follow::Bookmark, store::RefinedFrame};

#[derive(Debug, Default)]
pub(super) struct Sheet {
    /// Counts up whenever a frame is added or moves, or a link changes.
    pub revision: u64,
    /// Whether the joined missions and the refinement have been read from the store.
    opened: bool,
    /// The mission itself, then those joined to it.
    missions: Vec<(MissionId, Bookmark)>,
    /// Its origin is at the first frame that has a place.
    pub local: Option<LocalFrame>,
    /// In the order read. A frame's place in this list is its number.
    pub frames: Vec<SheetFrame>,
    /// How many of them were in the log before this sheet was begun.
    pub earlier_frames: usize,
    numbers: HashMap<i64, usize>,
    pub dives: Vec<Dive>,
    cameras: Vec<Camera>,
    /// Frames yet to be registered, by mission, time and number. The mission's own come first, and so anchor the map.
    waiting: BTreeSet<(usize, UnixMs, usize)>,
    /// The corrections of an earlier registration, for frames that are yet to be read.
    recalled_m: HashMap<i64, Vector>,
    /// While this is set, frames stay where that earlier registration put them.
    pub recalling: bool,
    index: FrameIndex,
    refined_centres: RTree<GeomWithData<[f64; 2], usize>>,
    /// The counts of links and the locks, as registration last gave them.
    pub registered: Mosaic,
}

/// Frames that share one dead reckoning.
#[derive(Debug)]
pub(super) struct Dive {
    /// 0 for the mission itself, and from 1 for those joined to it.
    pub mission: usize,
    pub vehicle: VehicleId,
    pub reckoned_since_ms: Option<UnixMs>,
    pub newest_ms: UnixMs,
    /// The latest correction, and the time of its frame.
    correction_m: (UnixMs, Vector),
}

#[derive(Debug)]
struct Camera {
    mission: usize,
    vehicle: VehicleId,
    size_px: (u32, u32),
    lighting: CameraLighting,
}

impl Dive {
    fn note_correction(&mut self, frame: &SheetFrame) {
        if let Some(correction_m) = frame.correction_m().filter(|_| frame.time_ms >= self.correction_m.0) {
            self.correction_m = (frame.time_ms, correction_m);
        }
    }
}

impl Sheet {
    pub fn number_of(&self, id: i64) -> Option<usize> {
        self.numbers.get(&id).copied()
    }

    pub fn joined(&self) -> Vec<MissionId> {
        self.missions.iter().skip(1).map(|(id, _)| id.clone()).collect()
    }

    /// The numbers of the frames that are yet to be registered, in the order to do it in.
    pub fn waiting(&self) -> impl ExactSizeIterator<Item = usize> {
        self.waiting.iter().map(|&(_, _, number)| number)
    }

    /// Whether the first so many frames all lie where some registration or refinement put them.
    pub fn has_settled(&self, frames: usize) -> bool {
        let is_settled = |frame: &SheetFrame| frame.recalled || frame.refined.is_some();
        self.waiting().all(|number| number >= frames || is_settled(&self.frames[number]))
    }

    /// Whether a frame lies where some registration put it, or has no place to wait for.
    pub fn is_settled(&self, id: i64) -> bool {
        self.number_of(id).is_some_and(|number| {
            let frame = &self.frames[number];
            frame.recalled || !self.waiting.contains(&(self.dives[frame.dive].mission, frame.time_ms, number))
        })
    }

    pub fn refined_frames(&self) -> usize {
        self.refined_centres.size()
    }

    pub fn light(&self, frame: &SheetFrame) -> Arc<Light> {
        let light = frame.refined.as_ref().map_or(&self.cameras[frame.camera].lighting.light, |(_, light)| light);
        if frame.murky { Light::new(light.lighting.clone().into_murky()) } else { light.clone() }
    }

    pub fn width_px(&self, frame: &SheetFrame) -> u32 {
        self.cameras[frame.camera].size_px.0
    }

    /// The frames whose bounds reach a box in Web Mercator, each as the copy round the world that is nearest the box.
    pub fn frames_in(&self, low: Point, high: Point) -> impl Iterator<Item = (&SheetFrame, Placement)> {
        self.index.near(low, high).into_iter().filter_map(move |number| {
            let frame = &self.frames[number];
            let turns = ((low.x + high.x) / 2.0 - frame.on_map?.corners()[0].x).round();
            let placement = frame.on_map?.shifted(Vector::new(turns, 0.0));
            let (from, to) = placement.bounds();
            (from.x <= high.x && from.y <= high.y && to.x >= low.x && to.y >= low.y).then_some((frame, placement))
        })
    }

    /// Puts a frame where registration says that it lies.
    pub fn settle(&mut self, number: usize, placement: Placement) {
        self.stop_waiting(number);
        let frame = &mut self.frames[number];
        if !(self.recalling && frame.recalled) {
            frame.live = Some(placement);
            self.dives[frame.dive].note_correction(frame);
            self.show(number);
        }
    }

    /// After a solve, moves the frames that lie by where others do.
    pub fn settle_the_rest(&mut self) {
        for number in self.waiting().collect::<Vec<_>>() {
            let frame = &mut self.frames[number];
            if !frame.recalled {
                frame.live = frame.navigated.map(|placement| placement.shifted(self.dives[frame.dive].correction_m.1));
                self.show(number);
            }
        }
        if self.refined_frames() > 0 {
            (0..self.frames.len()).for_each(|number| self.show(number));
        }
    }

    /// Takes a frame whose picture will not decode off the map.
    pub fn leave_out(&mut self, id: i64) {
        if let Some(number) = self.number_of(id) {
            self.stop_waiting(number);
            self.frames[number].undecodable = true;
            self.show(number);
        }
    }

    /// Draws by a refinement from now on, or with an empty one, by the live placement.
    pub fn set_refinement(&mut self, refinement: &[RefinedFrame]) {
        self.frames.iter_mut().for_each(|frame| frame.refined = None);
        let mut centres = Vec::new();
        for refined in refinement {
            let Some((number, local)) = self.number_of(refined.frame).zip(self.local) else { continue };
            let Some((chart, placement)) = Chart::around(&local, refined.corners) else { continue };
            let frame = &mut self.frames[number];
            frame.chart.get_or_insert(chart);
            frame.refined =
                Some((placement, Light::new(Lighting::from_numbers(&refined.lighting).unwrap_or_default())));
            centres.push(GeomWithData::new(placement.centre().into(), number));
        }
        self.refined_centres = RTree::bulk_load(centres);
        for number in 0..self.frames.len() {
            self.find_refined_neighbour(number);
            self.show(number);
        }
        self.revision += 1;
    }

    fn find_refined_neighbour(&mut self, number: usize) {
        let frame = &self.frames[number];
        let neighbour = frame.live.filter(|_| frame.refined.is_none()).and_then(|live| {
            let nearest_first = self.refined_centres.nearest_neighbor_iter(live.centre().into());
            nearest_first.map(|centre| centre.data).find(|&other| self.frames[other].live.is_some())
        });
        self.frames[number].refined_neighbour = neighbour;
    }

    fn stop_waiting(&mut self, number: usize) {
        let frame = &self.frames[number];
        self.waiting.remove(&(self.dives[frame.dive].mission, frame.time_ms, number));
    }

    /// Works out where a frame is drawn. One that came after the refinement moves as its refined neighbour did.
    fn show(&mut self, number: usize) {
        let frame = &self.frames[number];
        let moved_m = |other: &SheetFrame| Some(other.refined.as_ref()?.0.centre() - other.live?.centre());
        let shown = match (&frame.refined, frame.refined_neighbour.and_then(|other| moved_m(&self.frames[other]))) {
            _ if frame.undecodable => None,
            (Some((placement, _)), _) => Some(*placement),
            (None, Some(by_m)) => frame.live.map(|live| live.shifted(by_m)),
            (None, None) => frame.live,
        };
        let frame = &mut self.frames[number];
        if shown != frame.shown {
            let to_map = |(shown, chart): (Placement, Chart)| shown.corners().map(|corner| chart.to_map(corner));
            frame.on_map = shown.zip(frame.chart).map(to_map).and_then(Placement::from_corners);
            frame.shown = frame.on_map.and(shown);
            self.index.set(number, frame.on_map);
            self.revision += 1;
        }
    }
}
