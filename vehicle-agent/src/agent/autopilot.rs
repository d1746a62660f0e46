//! The agent's part in running a hull that has an autopilot of its own.

use leadline_protocol::{Action, Entry, Event, Severity, autopilot::AutopilotStatus};

use super::Agent;
use crate::drivers::Helm;

impl Agent {
    /// Stops the pilot's own steering. Unlike an operator's stop, it leaves alone an autopilot that others steer.
    pub fn stand_down(&mut self) {
        self.pilot.stand_down();
        self.helm = Helm::MotorsOff;
    }

    /// Call it before the pilot has the action.
    pub(super) fn consult_autopilot(&mut self, action: &Action) -> Result<(), String> {
        let situation = self.pilot.situation();
        let Some(autopilot) = self.driver.autopilot() else {
            let is_order = matches!(action, Action::Autopilot { .. });
            return if is_order { Err("This vehicle has no autopilot.".to_owned()) } else { Ok(()) };
        };
        autopilot.heed(situation);
        match action {
            Action::Autopilot { order } => autopilot.order(order, self.pilot.loaded_plan())?,
            Action::Stop | Action::EmergencyStop => autopilot.stop(),
            Action::Start
            | Action::Resume
            | Action::StartProgram
            | Action::GoTo { .. }
            | Action::ReturnHome
            | Action::Manual
                if !situation.is_latched =>
            {
                autopilot.may_begin()?
            }
            _ => {}
        }
        Ok(())
    }

    /// Call it before each step of the driver.
    pub(super) fn attend_to_autopilot(&mut self) {
        let Some(autopilot) = self.driver.autopilot() else { return };
        let (may_go_on, download) = (autopilot.may_go_on(), autopilot.take_download());
        if !may_go_on && self.pilot.situation().is_steering {
            self.stand_down();
        }
        let situation = self.pilot.situation();
        if let Some(plan) = download {
            let message =
                format!("The autopilot's mission of {} waypoints is now the loaded plan.", plan.waypoints.len());
            let (severity, notes) =
                (if plan.warnings.is_empty() { Severity::Info } else { Severity::Warning }, plan.warnings.clone());
            let loaded = match situation.is_steering {
                true => Err("Leadline has begun to steer since it was asked for.".to_owned()),
                false => self.apply(Action::LoadPlan { plan: Box::new(plan), mission: None }),
            };
            self.pending.push(Entry::Event(match loaded {
                Ok(()) => Event::new(severity, "mission_downloaded", [vec![message], notes].concat().join(" ")),
                Err(cause) => {
                    Event::new(Severity::Warning, "download_failed", format!("The download is not loaded. {cause}"))
                }
            }));
        }
        if let Some(autopilot) = self.driver.autopilot() {
            autopilot.heed(situation);
        }
    }

    pub(super) fn autopilot_status(&mut self) -> Option<Box<AutopilotStatus>> {
        self.driver.autopilot().map(|autopilot| Box::new(autopilot.status()))
    }
}
