//! What the pilot says of itself.

use leadline_protocol::{Mode, Telemetry};

use super::{Follower, LoadedPlan, Pilot, Task, Way};
use crate::drivers::Readings;

impl Pilot {
    pub(super) fn mode(&self) -> Mode {
        match self.task {
            _ if !self.steerable => Mode::Replaying,
            _ if self.devices.is_overridden && !self.safety.is_latched => Mode::Manual,
            Task::Stop => Mode::Stopped,
            Task::Steer { .. } => Mode::Steering,
            Task::Manual => Mode::Manual,
            Task::Hold { paused: true, .. } => Mode::Paused,
            Task::Hold { paused: false, .. } => Mode::Holding,
            Task::Survey { .. } if self.exploration().is_some() => Mode::Exploring,
            Task::Survey { .. } => Mode::Surveying,
            Task::Passage { mode, .. } => mode,
        }
    }

    pub fn telemetry(&self) -> Telemetry {
        let Readings { position, positioning, velocity_m_s, heading_deg, depth_m, altitude_m, battery_pct, .. } =
            self.readings;
        let (target, line) = match (self.task, &self.way) {
            (Task::Survey { on_line: true }, _) => (None, self.survey()),
            (Task::Passage { target, .. }, Some(Way::Laid(way))) => (Some(target), Some(way)),
            (Task::Passage { target, .. }, _) => (Some(target), None),
            _ => (None, None),
        };
        let exploring = self.task == Task::Survey { on_line: true };
        Telemetry {
            attention: self.exploration().filter(|_| exploring).and_then(|exploration| exploration.attention.clone()),
            mode: self.mode(),
            position,
            heading_deg,
            pitch_deg: self.readings.pitch_deg,
            roll_deg: self.readings.roll_deg,
            speed_m_s: velocity_m_s.map(|velocity| velocity.norm()),
            depth_m,
            altitude_m,
            battery_pct,
            cross_track_m: line.map(Follower::cross_track_m),
            progress: self.plan.as_ref().map(LoadedPlan::progress),
            home: self.home,
            target,
            positioning,
            visual_fix_age_s: None,
            seeking: Vec::new(),
            autopilot: None,
            devices: self.devices.health(),
            sweep: self.sweep_report().map(Box::new),
            helm: self.helm_holder(),
            program: self.program_status().map(Box::new),
            failed_checks: if self.steerable { self.failed_checks() } else { Vec::new() },
            failsafes: self.safety.settings(),
        }
    }
}
