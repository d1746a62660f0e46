//! Thins out the frames of a vehicle that is going nowhere.

use leadline_planning::geodesy::distance_m;
use leadline_protocol::{Frame, LatLon, UnixMs};

/// Often enough to show that the camera works, and what swims past.
const IDLE_INTERVAL_MS: UnixMs = 10_000;
/// Often enough for visual fixes to hold a vehicle that is on dead reckoning, or to find one that has no position.
const STATION_KEEPING_INTERVAL_MS: UnixMs = 1_000;
/// A move of this share of the altitude brings enough new ground into view.
const NEW_GROUND_SHARE: f64 = 0.4;
const UNKNOWN_ALTITUDE_M: f64 = 2.0;

#[derive(Default)]
pub struct Shutter {
    last_kept: Option<(UnixMs, Option<LatLon>)>,
}

impl Shutter {
    /// Every frame is kept while the vehicle is under way.
    pub fn keeps(&mut self, frame: &Frame, now_ms: UnixMs, under_way: bool, holding: bool) -> bool {
        let needs_fixes = (holding || frame.position.is_none()) && frame.reckoned_since_ms.is_some();
        let interval_ms = if needs_fixes { STATION_KEEPING_INTERVAL_MS } else { IDLE_INTERVAL_MS };
        let step_m = NEW_GROUND_SHARE * frame.altitude_m.unwrap_or(UNKNOWN_ALTITUDE_M);
        let is_news = |(then_ms, place): (UnixMs, Option<LatLon>)| {
            now_ms - then_ms >= interval_ms
                || place.zip(frame.position).is_some_and(|(from, to)| distance_m(from, to) >= step_m)
        };
        let keeps = under_way || self.last_kept.is_none_or(is_news);
        if keeps {
            self.last_kept = Some((now_ms, frame.position));
        }
        keeps
    }
}
