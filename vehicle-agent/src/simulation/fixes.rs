//! The station's part in visual navigation, without the station: frames in, and fixes back after a delay.

use std::collections::VecDeque;

use leadline_planning::{geodesy::LocalFrame, seen::footprint};
use leadline_protocol::{Positioning, UnixMs, wire::VisualFix};
use leadline_vision::{
    Placement,
    live::{Mosaicker, Shot, Source},
    picture,
};

use crate::{Agent, drivers::Exposure};

/// From the shutter to the fix's arrival on board.
const DELAY_MS: UnixMs = 500;

/// For one vehicle on one dive.
#[derive(Default)]
pub struct FixLoop {
    map: Option<LocalFrame>,
    mosaicker: Mosaicker,
    on_the_way: VecDeque<VisualFix>,
}

impl FixLoop {
    /// Call it after each of the agent's steps, with that step's exposure.
    pub fn step(&mut self, agent: &mut Agent, now_ms: UnixMs, exposure: Option<Exposure>) {
        let fix = exposure.and_then(|exposure| self.register(exposure, now_ms));
        self.on_the_way.extend(fix);
        while let Some(fix) = self.on_the_way.pop_front_if(|fix| fix.time_ms + DELAY_MS <= now_ms) {
            agent.take_fix(fix);
        }
    }

    fn register(&mut self, Exposure { frame, develop }: Exposure, time_ms: UnixMs) -> Option<VisualFix> {
        let reckoned_since_ms = Some(frame.reckoned_since_ms?);
        let corners = footprint(&frame)?;
        let map = self.map.get_or_insert_with(|| LocalFrame::new(corners[0]));
        let placement = Placement::from_corners(corners.map(|corner| map.to_local(corner)))?;
        let source =
            if frame.positioning == Some(Positioning::Coasting) { Source::Coasting } else { Source::DeadReckoning };
        let shot = Shot { dive: 0, time_s: time_ms as f64 / 1000.0, placement, source };
        let lock = self.mosaicker.add(shot, &picture::decode(&develop().ok()?).ok()?);
        let correction_m = self.mosaicker.correction_m(self.mosaicker.len() - 1);
        lock.locked.then_some(VisualFix { time_ms, reckoned_since_ms, east_m: correction_m.x, north_m: correction_m.y })
    }
}
