//! Feeds a mission's frames and its operators' edits to the mosaicker, and puts what comes out on the sheet.

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use leadline_planning::Point;
use leadline_protocol::{
    Positioning, UnixMs, VehicleId,
    mosaic::{Mosaic, PicturePoint, VisualLock},
};
use leadline_vision::live::{Link, LinkKind, Lock, Mosaicker, Shot, Source};

use super::{MissionLayers, locks::Locks, sheet::Sheet};
use crate::{
    follow::{MissionLog, Step},
    lock,
    store::{Correction, LinkEdit, StoreError},
};

const STEP: Duration = Duration::from_millis(50);
const MOST_FRAMES_A_STEP: usize = 64;
/// With no frame for this long, the whole mosaic is solved. While behind, it is moved on the sheet this often.
const LULL: Duration = Duration::from_secs(1);
/// The corrections are stored at most this often, plus `KEEP_PER_FRAME`, so that the disk's share stays constant.
const KEEP_EVERY: Duration = Duration::from_secs(5);
const KEEP_PER_FRAME: Duration = Duration::from_millis(2);

#[derive(Default)]
pub(super) struct Registration {
    pub mosaicker: Mosaicker,
    /// The number on the sheet of each of the mosaicker's tiles.
    pub numbers: Vec<usize>,
    /// Each registered frame's tile, by its id.
    pub tiles: HashMap<i64, usize>,
    /// Stored edits whose frames are not both registered yet. `None` until they have been read.
    pending_edits: Option<Vec<LinkEdit>>,
    locks: Locks,
    /// When the last frame was added, if the mosaic has not been solved since.
    unsolved: Option<Instant>,
    /// How many tiles and which solve the sheet has, and when it last had them all.
    published: (usize, u64, Option<Instant>),
    /// Whether there are corrections to store, and when they last were.
    kept: (bool, Option<Instant>),
}

fn is_past(since: Option<Instant>, wait: Duration) -> bool {
    since.is_none_or(|since| since.elapsed() >= wait)
}

impl Registration {
    pub fn step(&mut self, mission: &MissionLayers, log: &MissionLog) -> Result<Step, StoreError> {
        if self.pending_edits.is_none() {
            self.pending_edits = Some(log.wait(log.store.link_edits(&log.mission.id))?);
        }
        let (shots, waiting, recalling) = {
            let sheet = mission.sheet(log)?;
            let next = sheet.waiting().take(MOST_FRAMES_A_STEP);
            let shots: Vec<_> = next.filter_map(|number| shot(&sheet, number)).collect();
            (shots, sheet.waiting().len(), sheet.recalling)
        };
        let (began, mut done) = (Instant::now(), 0);
        for (number, id, shot) in shots {
            // After a failure of the store, the sheet may not have heard of the last frames that were added.
            if !self.tiles.contains_key(&id) {
                self.add(mission, log, number, id, shot)?;
            }
            done += 1;
            if began.elapsed() >= STEP {
                break;
            }
        }
        let behind = done < waiting;
        if !behind && self.unsolved.is_some() && (recalling || !log.mission.live || is_past(self.unsolved, LULL)) {
            self.mosaicker.solve();
            self.unsolved = None;
        }
        let frames = {
            let mut sheet = lock(&mission.sheet);
            self.publish(&mut sheet, behind);
            sheet.frames.len()
        };
        self.locks.tell(&mission.fleet, log)?;
        if !behind && self.kept.0 && is_past(self.kept.1, KEEP_EVERY + KEEP_PER_FRAME * frames as u32) {
            self.keep(log)?;
        }
        Ok(Step { behind, frames })
    }

    fn add(
        &mut self,
        mission: &MissionLayers,
        log: &MissionLog,
        number: usize,
        id: i64,
        shot: Shot,
    ) -> Result<(), StoreError> {
        let Some(picture) = log.picture(id)? else {
            lock(&mission.sheet).leave_out(id);
            return Ok(());
        };
        let (tile, found) = (self.numbers.len(), self.mosaicker.add(shot, &picture));
        self.numbers.push(number);
        self.tiles.insert(id, tile);
        self.unsolved = Some(Instant::now());
        let is_ready = |edit: &mut LinkEdit| edit.frames().iter().all(|frame| self.tiles.contains_key(frame));
        let ready: Vec<_> = self.pending_edits.get_or_insert_default().extract_if(.., is_ready).collect();
        ready.into_iter().for_each(|edit| self.apply(edit));
        self.locks.note(&lock(&mission.sheet), number, tile, found, self.mosaicker.correction_m(tile));
        Ok(())
    }

    /// Does nothing unless both of its frames are registered.
    pub fn apply(&mut self, edit: LinkEdit) {
        let [Some(&from), Some(&to)] = edit.frames().map(|frame| self.tiles.get(&frame)) else { return };
        let place = |point: PicturePoint| Point::new(point.x, point.y);
        match edit {
            LinkEdit::Force(link) => self.mosaicker.force_link((from, place(link.from)), (to, place(link.to))),
            LinkEdit::Delete { .. } => drop(self.mosaicker.delete_link(from, to)),
        }
        // The next solve that is published will store its corrections at once.
        self.kept.1 = None;
    }

    pub fn publish(&mut self, sheet: &mut Sheet, behind: bool) {
        let (tiles, solves, last_whole) = self.published;
        let recalled = sheet.recalling && !behind;
        let whole = recalled || (solves != self.mosaicker.solves() && (!behind || is_past(last_whole, LULL)));
        if !whole && tiles == self.numbers.len() {
            return;
        }
        sheet.recalling &= behind;
        for (tile, &number) in self.numbers.iter().enumerate().skip(if whole { 0 } else { tiles }) {
            sheet.frames[number].murky = !self.mosaicker.has_matched(tile);
            sheet.settle(number, self.mosaicker.placement(tile));
        }
        self.published.0 = self.numbers.len();
        if whole {
            sheet.settle_the_rest();
            (self.published.1, self.published.2) = (self.mosaicker.solves(), Some(Instant::now()));
        }
        let mut registered = Mosaic::default();
        self.describe(sheet, UnixMs::MAX, &mut registered);
        (sheet.registered, sheet.revision) = (registered, sheet.revision + 1);
        self.kept.0 = true;
    }

    /// The links between frames that had both been taken by a time.
    pub fn links_until(&self, sheet: &Sheet, until_ms: UnixMs) -> impl Iterator<Item = &Link> {
        let taken: Vec<bool> = self.numbers.iter().map(|&number| sheet.frames[number].time_ms <= until_ms).collect();
        self.mosaicker.links().iter().filter(move |link| taken[link.from] && taken[link.to])
    }

    /// Fills in the counts of links and each vehicle's lock, as they were at a time.
    pub fn describe(&self, sheet: &Sheet, until_ms: UnixMs, mosaic: &mut Mosaic) {
        (mosaic.along_links, mosaic.side_links, mosaic.rejected_links) = (0, 0, 0);
        for link in self.links_until(sheet, until_ms) {
            match link.kind {
                _ if link.rejected => mosaic.rejected_links += 1,
                LinkKind::Along => mosaic.along_links += 1,
                LinkKind::Side | LinkKind::Forced => mosaic.side_links += 1,
                LinkKind::Navigation => {}
            }
        }
        let describe = |(vehicle, tile, found): (&VehicleId, usize, Lock)| {
            let (frame, correction_m) = (&sheet.frames[self.numbers[tile]], self.mosaicker.correction_m(tile));
            VisualLock {
                vehicle: vehicle.clone(),
                frame: frame.id,
                time_ms: frame.time_ms,
                locked: found.locked,
                strength: found.strength,
                correction_east_m: correction_m.x,
                correction_north_m: correction_m.y,
            }
        };
        mosaic.locks = self.locks.at(until_ms).map(describe).collect();
    }

    fn keep(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        let to_micrometres = |metres: f64| (metres * 1e6).round() / 1e6;
        let correction = |(&id, &tile): (&i64, &usize)| {
            let by_m = self.mosaicker.correction_m(tile).map(to_micrometres);
            by_m.norm().is_finite().then_some((id, by_m.x, by_m.y))
        };
        let corrections: Vec<Correction> = self.tiles.iter().filter_map(correction).collect();
        self.kept = (false, Some(Instant::now()));
        log.wait(log.store.set_corrections(&log.mission.id, &corrections))
    }
}

/// A frame's number, its id and its navigation.
fn shot(sheet: &Sheet, number: usize) -> Option<(usize, i64, Shot)> {
    let frame = &sheet.frames[number];
    let source = match frame.positioning {
        Some(Positioning::Gps) => Source::Gps,
        Some(Positioning::Coasting) => Source::Coasting,
        Some(Positioning::Dvl | Positioning::Slam) | None => Source::DeadReckoning,
    };
    let time_s = frame.time_ms as f64 / 1000.0;
    Some((number, frame.id, Shot { dive: frame.dive, time_s, placement: frame.navigated?, source }))
}
