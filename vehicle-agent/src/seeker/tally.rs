//! Makes one find of the many frames that show an object at one place.

use leadline_planning::geodesy::distance_m;
use leadline_protocol::{UnixMs, objects::Find};

/// Finds within this, or within the object's size, are of the same thing.
const SAME_PLACE_M: f64 = 3.0;
/// Likewise for one vehicle's finds with no position.
const SAME_MOMENT_MS: UnixMs = 10_000;
/// How long a find waits for a frame that shows all of the object.
const PATIENCE_MS: UnixMs = 3_000;
const MOST_REMEMBERED: usize = 4096;

/// How far apart two finds are, from 0 to 1, if they are of one object at one place.
pub fn separation(a: &Find, b: &Find) -> Option<f64> {
    let share = match (a.place, b.place) {
        _ if a.object != b.object => return None,
        (Some(from), Some(to)) => distance_m(from, to) / a.size_m.or(b.size_m).unwrap_or(0.0).max(SAME_PLACE_M),
        _ if a.by == b.by => a.time_ms.abs_diff(b.time_ms) as f64 / SAME_MOMENT_MS as f64,
        _ => return None,
    };
    (share <= 1.0).then_some(share)
}

#[derive(Default)]
pub struct Tally {
    /// Each with the time when it is told, unless a whole view comes first.
    held: Vec<(Find, UnixMs)>,
    told: Vec<Find>,
}

impl Tally {
    pub fn add(&mut self, find: Find, frame_px: [u32; 2]) {
        if let Some(told) = self.told.iter_mut().find(|told| separation(told, &find).is_some()) {
            told.time_ms = find.time_ms;
            return;
        }
        let is_inside = |at: &[f32; 2]| at.iter().zip(frame_px).all(|(at, side)| (0.0..=side as f32).contains(at));
        let due_ms = find.time_ms + if find.outline_px.iter().all(is_inside) { 0 } else { PATIENCE_MS };
        match self.held.iter_mut().find(|(held, _)| separation(held, &find).is_some()) {
            Some(held) if find.matches > held.0.matches => *held = (find, due_ms.min(held.1)),
            Some(_) => {}
            None => self.held.push((find, due_ms)),
        }
    }

    pub fn take_due(&mut self, now_ms: UnixMs) -> Vec<Find> {
        let due: Vec<Find> = self.held.extract_if(.., |(_, due_ms)| *due_ms <= now_ms).map(|(find, _)| find).collect();
        self.told.extend(due.iter().map(|find| Find { thumbnail: String::new(), ..find.clone() }));
        self.told.drain(..self.told.len().saturating_sub(MOST_REMEMBERED));
        due
    }

    /// What has been told will be told again.
    pub fn forget(&mut self) {
        self.told.clear();
    }
}
