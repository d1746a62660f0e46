//! Which surprises are large enough to tell the operator of.

use leadline_protocol::{Event, LatLon, Severity, UnixMs};

use super::record::Note;

/// In multiples of the summary's threshold.
const LARGE: f64 = 1.5;
/// At first everything is new.
const SETTLING_FRAMES: u64 = 30;
const INTERVAL_MS: u64 = 30_000;

#[derive(Default)]
pub(super) struct Notices {
    /// So many of the mission's frames are old news, whatever a summary that is made again thinks of them.
    judged: u64,
    last_ms: Option<UnixMs>,
}

impl Notices {
    pub fn after(frames: u64) -> Self {
        Self { judged: frames.max(SETTLING_FRAMES), last_ms: None }
    }

    /// `index` counts the mission's frames from 0.
    pub fn about(&mut self, index: u64, Note { offered, .. }: &Note, place: Option<LatLon>) -> Option<Event> {
        let is_news = index >= self.judged;
        self.judged = self.judged.max(index + 1);
        let is_rested = self.last_ms.is_none_or(|last_ms| last_ms.abs_diff(offered.time_ms) >= INTERVAL_MS);
        let is_large = offered.threshold.is_some_and(|threshold| offered.surprise > LARGE * threshold);
        (is_news && is_rested && is_large && offered.picked).then(|| {
            self.last_ms = Some(offered.time_ms);
            let message = "The camera saw something unlike anything in the summary.";
            Event { frame: Some(offered.frame), place, ..Event::new(Severity::Info, "surprise", message) }
        })
    }
}
