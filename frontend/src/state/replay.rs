//! The clock of a replay.

use std::time::Duration;

use leadline_protocol::{MissionId, UnixMs, api::Mission};
use leptos::prelude::*;

use super::missions::Missions;
use crate::browser::now_ms;

#[derive(Clone, Copy)]
pub struct Replay {
    pub mission: Memo<Option<Mission>>,
    pub is_open: Memo<bool>,
    pub playing: RwSignal<bool>,
    pub speed: RwSignal<i64>,
    opened: RwSignal<Option<(MissionId, UnixMs)>>,
    time_ms: RwSignal<UnixMs>,
}

impl Replay {
    pub fn new(missions: Missions) -> Self {
        let opened = RwSignal::new(None);
        // A live mission goes on growing. Its replay keeps the length that it had, so the slider stays still.
        let mission = Memo::new(move |_| {
            let (id, ended_ms) = opened.get()?;
            Some(Mission { ended_ms, ..missions.find(&id)? })
        });
        let replay = Self {
            mission,
            is_open: Memo::new(move |_| mission.read().is_some()),
            playing: RwSignal::new(false),
            speed: RwSignal::new(10),
            opened,
            time_ms: RwSignal::new(0),
        };
        let ticked_ms = StoredValue::new(now_ms());
        let tick = move || {
            let now = now_ms();
            untrack(|| replay.advance(now - ticked_ms.get_value()));
            ticked_ms.set_value(now);
        };
        set_interval(tick, Duration::from_millis(100));
        replay
    }

    /// The moment on show, or `None` when the view is live.
    pub fn at_ms(self) -> Option<UnixMs> {
        self.is_open.get().then(|| self.time_ms.get())
    }

    pub fn span_ms(self) -> (UnixMs, UnixMs) {
        self.mission.read().as_ref().map_or((0, 0), |mission| (mission.started_ms, mission.ended_ms))
    }

    /// Opens at the end, where the whole survey is on the map.
    pub fn open(self, mission: &Mission) {
        self.playing.set(false);
        self.time_ms.set(mission.ended_ms);
        self.opened.set(Some((mission.id.clone(), mission.ended_ms)));
    }

    pub fn close(self) {
        self.playing.set(false);
        self.opened.set(None);
    }

    pub fn seek(self, time_ms: UnixMs) {
        let (start_ms, end_ms) = self.span_ms();
        self.time_ms.set(time_ms.min(end_ms).max(start_ms));
    }

    pub fn toggle_playing(self) {
        let (start_ms, end_ms) = self.span_ms();
        let at_end = self.time_ms.get() >= end_ms;
        if !self.playing.get() && at_end {
            self.time_ms.set(start_ms);
        }
        self.playing.update(|playing| *playing = !*playing);
    }

    fn advance(self, elapsed_ms: i64) {
        if self.playing.get() {
            self.seek(self.time_ms.get() + elapsed_ms * self.speed.get());
            if self.time_ms.get() >= self.span_ms().1 {
                self.playing.set(false);
            }
        }
    }
}
