//! What a mission's pictures show: its summary and its habitat map, which share each frame's visual words.
//!
//! It follows behind registration, so that a frame's words go where the mosaic has put it.

mod export;
mod habitats;
mod mapping;
mod notices;
mod record;
mod summary;
mod tiles;
mod topics;

use std::{
    sync::MutexGuard,
    time::{Duration, Instant},
};

use leadline_protocol::{LatLon, api::LoggedFrame};
use leadline_vision::{
    summary::Histogram,
    words::{Vocabulary, Word},
};
use serde::{Deserialize, Serialize};

pub use self::{export::HabitatFile, tiles::HabitatLayer, topics::TOPICS};
use self::{mapping::Mapping, notices::Notices, record::Record};
use super::{MissionLayers, mercator::unproject};
use crate::{
    follow::MissionLog,
    lock,
    store::{KeptScenery, StoreError},
};

/// While registration is behind, this gets one step in so many, so that it is slowed but never starved.
const STEPS_PER_TURN: u32 = 8;
/// It is stored this often, plus a second for each `KEPT_BYTES_PER_S`, so that the disk's share stays constant.
const KEEP_EVERY: Duration = Duration::from_secs(10);
const KEPT_BYTES_PER_S: usize = 200_000;

/// How far through a mission's frames something has got, in the order of commit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Read {
    last_frame: i64,
    frames: u64,
}

impl Read {
    fn pass(&mut self, frame: i64) {
        *self = Self { last_frame: frame, frames: self.frames + 1 };
    }

    fn waiting(self, log: &MissionLog) -> u64 {
        log.mission.frame_count.saturating_sub(self.frames)
    }
}

#[derive(Default)]
pub(super) struct Scenery {
    record: Record,
    mapping: Mapping,
    notices: Notices,
    /// `None` until what was stored has been read.
    next_keep: Option<Instant>,
    unkept: bool,
    map_bytes: usize,
    steps: u32,
}

enum Task {
    /// Show the summary one of its earlier picks again.
    Recall(i64),
    /// Take the frame that follows.
    Take(Read),
}

impl Scenery {
    fn open(log: &MissionLog) -> Result<Self, StoreError> {
        let KeptScenery { summary, habitats, map } = log.wait(log.store.scenery(&log.mission.id))?;
        let map_bytes = map.as_ref().map_or(0, Vec::len);
        let mapping = habitats.map_or(Some(Mapping::default()), |body| Mapping::restore(&body, map));
        let mapping = mapping.unwrap_or_else(|| {
            let id = &log.mission.id;
            tracing::warn!("The habitat map of mission {id} cannot be read. It is made again, with new topics.");
            Mapping::default()
        });
        Ok(Self {
            record: summary.and_then(|body| serde_json::from_str(&body).ok()).unwrap_or_default(),
            mapping: mapping.with_fresh_revision(),
            notices: Notices::after(log.mission.frame_count),
            next_keep: Some(Instant::now() + KEEP_EVERY),
            map_bytes,
            ..Self::default()
        })
    }

    /// The map comes first, so that it stays live while a summary is made again.
    fn next_task(&self, log: &MissionLog) -> Option<Task> {
        let read = [self.mapping.read, self.record.read].into_iter().find(|read| read.waiting(log) > 0)?;
        Some(self.record.to_recall().filter(|_| read == self.record.read).map_or(Task::Take(read), Task::Recall))
    }

    fn keep(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        let (summary, map) = (serde_json::to_string(&self.record)?, self.mapping.unkept_bytes());
        self.map_bytes = map.as_ref().map_or(self.map_bytes, Vec::len);
        let wait = KEEP_EVERY + Duration::from_secs(((summary.len() + self.map_bytes) / KEPT_BYTES_PER_S) as u64);
        self.next_keep = Some(Instant::now() + wait);
        let kept = KeptScenery { summary: Some(summary), habitats: Some(serde_json::to_string(&self.mapping)?), map };
        log.wait(log.store.keep_scenery(&log.mission.id, kept))?;
        self.mapping.note_kept();
        self.unkept = false;
        Ok(())
    }
}

impl MissionLayers {
    fn scenery(&self, log: &MissionLog) -> Result<MutexGuard<'_, Scenery>, StoreError> {
        let mut scenery = lock(&self.scenery);
        if scenery.next_keep.is_none() {
            *scenery = Scenery::open(log)?;
        }
        Ok(scenery)
    }

    /// Takes in one frame at most. Returns whether there is more to do at once.
    pub(super) fn step_scenery(&self, log: &MissionLog, mosaic_is_behind: bool) -> Result<bool, StoreError> {
        let task = {
            let mut scenery = self.scenery(log)?;
            scenery.steps = (scenery.steps + 1) % STEPS_PER_TURN;
            if mosaic_is_behind && scenery.steps > 0 {
                return Ok(true);
            }
            scenery.next_task(log)
        };
        // The words are found with no lock held, so requests are answered meanwhile.
        let busy = match task {
            Some(Task::Take(read)) => self.take_frame(log, read)?,
            Some(Task::Recall(frame)) => {
                let words = words_of(log, frame)?.unwrap_or_default();
                lock(&self.scenery).record.recall(frame, histogram(&words));
                true
            }
            None => {
                let mut scenery = lock(&self.scenery);
                let settling = scenery.mapping.settle_a_little(log.mission.live);
                if settling && !scenery.mapping.unsettled {
                    scenery.keep(log)?;
                }
                settling
            }
        };
        let mut scenery = lock(&self.scenery);
        let is_due = scenery.next_keep.is_some_and(|due| due <= Instant::now()) || !(busy || log.mission.live);
        if scenery.unkept && is_due {
            scenery.keep(log)?;
        }
        Ok(busy)
    }

    /// Returns false if the frame has to wait for registration.
    fn take_frame(&self, log: &MissionLog, read: Read) -> Result<bool, StoreError> {
        let next = log.wait(log.store.frames_after(&log.mission.id, read.last_frame, 1))?.pop();
        let Some(mut frame) = next else { return Ok(false) };
        if !self.sheet(log)?.is_settled(frame.stamp.id) {
            return Ok(false);
        }
        self.correct_footprint(log, &mut frame)?;
        let (id, words) = (frame.stamp.id, words_of(log, frame.stamp.id)?);
        let mut scenery = lock(&self.scenery);
        scenery.unkept = true;
        if scenery.mapping.read == read {
            scenery.mapping.add(id, frame.footprint, words.as_deref().unwrap_or_default());
        }
        let is_next = scenery.record.read == read && scenery.record.to_recall().is_none();
        let note = if is_next { scenery.record.offer(&frame.stamp, words.as_deref().map(histogram)) } else { None };
        let notice = note.and_then(|note| scenery.notices.about(read.frames, &note, place_of(&frame)));
        drop(scenery);
        notice.map_or(Ok(()), |event| log.wait(log.store.raise_beside(&frame.stamp, event)))?;
        Ok(true)
    }

    /// Puts a frame where the mosaic has it.
    fn correct_footprint(&self, log: &MissionLog, frame: &mut LoggedFrame) -> Result<(), StoreError> {
        let sheet = self.sheet(log)?;
        let on_map = sheet.number_of(frame.stamp.id).and_then(|number| sheet.frames[number].on_map);
        frame.footprint = on_map.map(|placement| placement.corners().map(unproject));
        Ok(())
    }
}

/// `None` for a picture that will not decode.
fn words_of(log: &MissionLog, frame: i64) -> Result<Option<Vec<Word>>, StoreError> {
    Ok(log.picture(frame)?.map(|picture| Vocabulary::standard().words(&picture)))
}

fn histogram(words: &[Word]) -> Histogram {
    Histogram::of(words.iter().map(|word| word.id))
}

fn place_of(frame: &LoggedFrame) -> Option<LatLon> {
    let mean = |corners: [LatLon; 4], of: fn(LatLon) -> f64| corners.map(of).iter().sum::<f64>() / 4.0;
    let middle = frame.footprint.map(|corners| LatLon::new(mean(corners, |at| at.lat), mean(corners, |at| at.lon)));
    middle.or(frame.frame.position).map(|place| place.unwrapped_near(0.0))
}
