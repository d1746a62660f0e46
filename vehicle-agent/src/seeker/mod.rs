//! Looks for objects in the camera's frames, away from the control loop.

mod tally;
mod wanted;

use std::collections::VecDeque;
use std::sync::Arc;

use leadline_planning::{geodesy::distance_m, seen::footprint};
use leadline_protocol::objects::{Find, SoughtObject};
use leadline_protocol::{Event, Frame, LatLon, MissionId, ObjectId, Severity, UnixMs, VehicleId};
use leadline_vision::picture;

pub use self::tally::{Tally, separation};
pub use self::wanted::{Wanted, jpeg, look};
use crate::calibration::Calibration;
use crate::drivers::{Exposure, SharedPicture};
use crate::pilot::{Chore, Outcome, Workplace};

/// Of all objects together. Each is matched with every frame.
pub const MAX_VIEWS: usize = 64;
pub const MAX_NAME_CHARS: usize = 80;
const MAX_VIEW_BYTES: usize = 16 << 20;
/// A frame is passed over until the camera has moved this share of the picture's shorter side, or this time has passed.
const NEW_GROUND_SHARE: f64 = 0.2;
const NEW_MOMENT_MS: UnixMs = 2_000;
const MOST_WAITING: usize = 8;
const WARN_EVERY_MS: UnixMs = 60_000;

/// Whether a vehicle takes these objects. Their pictures are not opened.
pub fn check(objects: &[SoughtObject]) -> Result<(), String> {
    let views = || objects.iter().flat_map(|object| &object.views);
    if objects.iter().any(|object| object.name.chars().count() > MAX_NAME_CHARS) {
        Err(format!("An object's name may have at most {MAX_NAME_CHARS} characters."))
    } else if let Some(object) = objects.iter().find(|object| object.views.is_empty()) {
        Err(format!("\"{}\" has no view. Add a picture of it.", object.name))
    } else if views().count() > MAX_VIEWS {
        Err(format!("The objects have {} views, and the limit is {MAX_VIEWS}. Choose fewer.", views().count()))
    } else if views().map(String::len).sum::<usize>() > MAX_VIEW_BYTES {
        Err(format!("The objects' views are over the limit of {} MiB. Choose fewer.", MAX_VIEW_BYTES >> 20))
    } else {
        Ok(())
    }
}

struct Shot {
    frame: Frame,
    time_ms: UnixMs,
    picture: SharedPicture,
}

/// What comes back from the other thread.
struct Looked {
    wanted: Vec<Wanted>,
    problems: Vec<String>,
    /// Each with its frame's size.
    finds: Vec<(Find, [u32; 2])>,
}

pub(crate) struct Seeker {
    pub workplace: Workplace,
    sought: Arc<Vec<SoughtObject>>,
    /// Absent until the views have been read, and while it is lent.
    wanted: Option<Vec<Wanted>>,
    busy: Option<Chore<Looked>>,
    waiting: VecDeque<Shot>,
    last_shot: Option<(UnixMs, LatLon)>,
    tally: Tally,
    /// That the tally is of.
    mission: Option<MissionId>,
    events: Vec<Event>,
    warned_ms: Option<UnixMs>,
}

impl Seeker {
    pub fn new() -> Self {
        Self {
            workplace: Workplace::Inline,
            sought: Arc::default(),
            wanted: None,
            busy: None,
            waiting: VecDeque::new(),
            last_shot: None,
            tally: Tally::default(),
            mission: None,
            events: Vec::new(),
            warned_ms: None,
        }
    }

    pub fn seek(&mut self, objects: Arc<Vec<SoughtObject>>) -> Result<(), String> {
        check(&objects)?;
        if objects != self.sought {
            (self.sought, self.wanted, self.busy) = (objects, None, None);
        }
        Ok(())
    }

    pub fn sought(&self) -> Arc<Vec<SoughtObject>> {
        self.sought.clone()
    }

    pub fn seeking(&self) -> Vec<ObjectId> {
        self.sought.iter().map(|object| object.id.clone()).collect()
    }

    /// `position` is the vehicle's best, which a visual fix may have moved from the frame's.
    pub fn offer(&mut self, exposure: Exposure, position: Option<LatLon>, now_ms: UnixMs) -> Exposure {
        if self.sought.is_empty() {
            return exposure;
        }
        let frame = Frame { position: position.or(exposure.frame.position), ..exposure.frame.clone() };
        if let Some([corner, right, _, down]) = footprint(&frame) {
            let step_m = NEW_GROUND_SHARE * distance_m(corner, right).min(distance_m(corner, down));
            let is_like = |(then_ms, then)| now_ms - then_ms < NEW_MOMENT_MS && distance_m(then, corner) < step_m;
            if self.last_shot.is_some_and(is_like) {
                return exposure;
            }
            self.last_shot = Some((now_ms, corner));
        }
        if self.waiting.len() == MOST_WAITING {
            self.fall_behind(now_ms);
        }
        let (picture, exposure) = exposure.share();
        self.waiting.push_back(Shot { frame, time_ms: now_ms, picture });
        exposure
    }

    /// Every second frame goes, so that those left still span the ground.
    fn fall_behind(&mut self, now_ms: UnixMs) {
        self.waiting = std::mem::take(&mut self.waiting).into_iter().step_by(2).collect();
        if self.warned_ms.is_none_or(|then_ms| now_ms - then_ms >= WARN_EVERY_MS) {
            self.warned_ms = Some(now_ms);
            let message = "The search for objects cannot keep up, and passes over frames. Slow down or seek fewer.";
            self.events.push(Event::new(Severity::Warning, "seeker_behind", message));
        }
    }

    pub fn step(&mut self, vehicle: &VehicleId, mission: &MissionId, now_ms: UnixMs) -> (Vec<Find>, Vec<Event>) {
        if self.mission.as_ref() != Some(mission) {
            self.mission = Some(mission.clone());
            self.tally.forget();
        }
        let has_work = !self.waiting.is_empty() || (self.wanted.is_none() && !self.sought.is_empty());
        if self.busy.is_none() && has_work {
            let (wanted, sought, vehicle) = (self.wanted.take(), self.sought(), vehicle.clone());
            let shots = std::mem::take(&mut self.waiting);
            let work = move || Some(look_through(shots, wanted, &sought, &vehicle));
            self.busy = Some(Chore::start(self.workplace, work).never_waited_for());
        }
        match self.busy.as_mut().map_or(Outcome::Pending, Chore::poll) {
            Outcome::Pending => {}
            Outcome::Done(looked) => self.take(looked),
            Outcome::Failed => self.busy = None,
        }
        let finds = self.tally.take_due(now_ms);
        self.events.extend(finds.iter().map(|find| {
            let message = format!("Found \"{}\", by {} matches.", find.object_name, find.matches);
            Event { place: find.place, ..Event::new(Severity::Info, "find", message) }
        }));
        (finds, std::mem::take(&mut self.events))
    }

    fn take(&mut self, Looked { wanted, problems, finds }: Looked) {
        if !problems.is_empty() {
            Arc::make_mut(&mut self.sought).retain(|object| wanted.iter().any(|it| it.id == object.id));
        }
        self.events.extend(problems.into_iter().map(|cause| {
            Event::new(Severity::Warning, "view_refused", format!("{cause} The vehicle is not looking for it."))
        }));
        finds.into_iter().for_each(|(find, frame_px)| self.tally.add(find, frame_px));
        (self.wanted, self.busy) = (Some(wanted), None);
    }
}

fn look_through(shots: VecDeque<Shot>, wanted: Option<Vec<Wanted>>, sought: &[SoughtObject], by: &VehicleId) -> Looked {
    let (mut problems, mut finds) = (Vec::new(), Vec::new());
    let read = |object| Wanted::new(object).map_err(|cause| problems.push(cause)).ok();
    let wanted = wanted.unwrap_or_else(|| sought.iter().filter_map(read).collect());
    for Shot { frame, time_ms, picture } in shots {
        // Whoever logs the frame reports a bad picture.
        let Some(picture) = picture.as_ref().as_ref().ok().and_then(|bytes| picture::decode(bytes).ok()) else {
            continue;
        };
        let straight = Calibration::of(&frame).ok().flatten().and_then(|lens| lens.straighten(&picture).ok());
        let picture = straight.unwrap_or(picture);
        let frame_px = [picture.width(), picture.height()];
        finds.extend(look(&wanted, &picture, &frame, by, time_ms).into_iter().map(|find| (find, frame_px)));
    }
    Looked { wanted, problems, finds }
}
