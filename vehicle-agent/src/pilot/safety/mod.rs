//! The failsafes, which outrank any program.

mod apart;
mod checklist;
mod geofence;
mod guard;
mod passing;
mod reserve;

use leadline_planning::Point;
use leadline_protocol::{
    Event, LatLon, Mode, Severity,
    safety::{Authority, Failsafes, HelmHolder, Response},
};

pub(super) use self::guard::Guard;
use self::{apart::Apart, geofence::Geofence, reserve::Reserve};
use super::{Pilot, Task, checks};

/// With no way home, it looks again this often.
const RETRY_HOME_S: f64 = 15.0;
/// The link is in doubt after this long, and so is what it said of the operator.
const QUIET_LINK_S: f64 = 5.0;
/// An operator counts as present for this long after the last sign of one.
const PRESENT_S: f64 = 20.0;

/// How long ago the station and an operator were last heard. The default is just now.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Contact {
    pub link_age_s: f64,
    pub operator_age_s: f64,
}

#[derive(Default)]
pub struct Safety {
    pub configured: Failsafes,
    /// By an operator, in place of those.
    pub commanded: Option<Failsafes>,
    pub is_latched: bool,
    pub reserve: Reserve,
    /// Where the position was lost, while it is.
    pub lost_at: Option<Point>,
    contact: Contact,
    /// A command shows that an operator is there before the station says so.
    since_command_s: f64,
    pub geofence: Geofence,
    apart: Apart,
    /// Those that have acted, and whose cause has not passed.
    tripped: Vec<Authority>,
    /// It keeps the helm until an operator takes it.
    acting: Option<HelmHolder>,
    /// While it has yet to find a way home: the time until it tries again.
    retry_home_s: Option<f64>,
}

impl Safety {
    pub fn settings(&self) -> Failsafes {
        self.commanded.unwrap_or(self.configured)
    }

    pub fn hear_command(&mut self) {
        self.since_command_s = 0.0;
    }

    pub fn yield_to_operator(&mut self) {
        (self.acting, self.retry_home_s) = (None, None);
        self.geofence.forget_turns();
    }

    /// Whether the battery, link or operator failsafe has it.
    pub fn has_helm(&self) -> bool {
        self.acting.is_some()
    }

    pub fn link_age_s(&self) -> f64 {
        self.contact.link_age_s.min(self.since_command_s)
    }

    pub fn operator_is_present(&self) -> bool {
        self.operator_age_s() < PRESENT_S
    }

    fn operator_age_s(&self) -> f64 {
        self.contact.operator_age_s.min(self.since_command_s)
    }
}

impl Pilot {
    pub fn hear(&mut self, contact: Contact) {
        self.safety.contact = contact;
    }

    pub fn configure_failsafes(&mut self, failsafes: Failsafes) {
        self.safety.configured = failsafes;
    }

    pub(super) fn set_failsafes(&mut self, failsafes: Failsafes) -> Result<(), String> {
        failsafes.check()?;
        self.safety.commanded = Some(failsafes);
        self.report("failsafes_set", "The failsafes' settings were changed.");
        Ok(())
    }

    pub(super) fn set_home(&mut self, home: Option<LatLon>) -> Result<(), String> {
        let (frame, fix) = self.frame.zip(self.fix).ok_or("The vehicle has no position. Wait for a fix.")?;
        let here = frame.to_lat_lon(fix.position);
        let home = home.unwrap_or(here);
        checks::range_m("The new home", here, home)?;
        if self.forbids(frame.to_local(home)) {
            return Err("The new home lies in a hole or a keep-out zone, or outside the fence.".to_owned());
        }
        self.home = Some(home);
        self.safety.reserve.forget_way();
        self.events.push(Event { place: Some(home), ..Event::new(Severity::Info, "home_set", "Home was moved.") });
        if matches!(self.task, Task::Passage { mode: Mode::ReturningHome, .. }) {
            self.go_home()?;
        }
        Ok(())
    }

    pub(super) fn latch_stop(&mut self) {
        self.begin(Task::Stop);
        if !std::mem::replace(&mut self.safety.is_latched, true) {
            let message = "Emergency stop. The motors stay off until it is released.";
            self.events.push(Event::new(Severity::Alarm, "emergency_stop", message));
        }
    }

    pub(super) fn release_stop(&mut self) -> Result<(), String> {
        if !std::mem::take(&mut self.safety.is_latched) {
            return Err("The emergency stop is not latched.".to_owned());
        }
        self.report("stop_released", "The emergency stop is released. The motors stay off until the next command.");
        Ok(())
    }

    /// Lets the battery, link and operator failsafes take the helm.
    pub(super) fn keep_safe(&mut self, step_s: f64) {
        self.safety.since_command_s += step_s;
        if self.battery_is_flat() {
            self.suspend_program();
            self.begin(Task::Stop);
        }
        let (settings, link_age_s) = (self.safety.settings(), self.safety.link_age_s());
        let is_short = self.weigh_reserve(step_s) && settings.battery;
        let needs_station = !self.searches_beyond_link();
        let is_link_lost = needs_station && link_age_s > settings.link_lost_s;
        let is_gone = needs_station && self.safety.operator_age_s() > settings.operator_gone_s;
        let is_gone = is_gone && (link_age_s < QUIET_LINK_S || self.safety.tripped.contains(&Authority::OperatorGone));
        for (authority, holds, response) in [
            (Authority::Battery, is_short, Response::ReturnHome),
            (Authority::LinkLost, is_link_lost, settings.on_link_lost),
            (Authority::OperatorGone, is_gone, settings.on_operator_gone),
        ] {
            if !holds {
                self.safety.tripped.retain(|tripped| *tripped != authority);
            } else if self.task != Task::Stop && !self.safety.tripped.contains(&authority) {
                self.trip(authority, response);
            }
        }
        self.seek_home(step_s);
    }

    fn trip(&mut self, authority: Authority, response: Response) {
        self.safety.tripped.push(authority);
        let settings = self.safety.settings();
        let (code, cause) = match authority {
            Authority::Battery => ("failsafe_battery", self.battery_figures()),
            Authority::LinkLost => ("failsafe_link", format!("No link for {:.0} s.", settings.link_lost_s)),
            _ => ("failsafe_operator", format!("No operator for {:.0} s.", settings.operator_gone_s)),
        };
        let is_outranked = self.safety.acting.as_ref().is_some_and(|acting| (acting.authority as u8) < authority as u8);
        let doing = match response {
            _ if is_outranked => None,
            Response::Continue => None,
            Response::ReturnHome => Some("Returning home."),
            Response::Hold => Some("Holding."),
            Response::Stop => Some("The motors are off."),
        };
        let Some(doing) = doing else {
            return self.events.push(Event::new(Severity::Warning, code, format!("{cause} Going on.")));
        };
        let reason = format!("{cause} {doing}");
        self.events.push(Event::new(Severity::Alarm, code, reason.clone()));
        self.safety.geofence.forget_turns();
        self.safety.acting = Some(HelmHolder { authority, reason });
        self.suspend_program();
        if response == Response::Stop {
            self.begin(Task::Stop)
        } else {
            self.hold_here()
        }
        (self.safety.retry_home_s, self.outcome) = ((response == Response::ReturnHome).then_some(0.0), None);
    }

    fn seek_home(&mut self, step_s: f64) {
        let Some(wait_s) = self.safety.retry_home_s.filter(|_| self.is_holding() && self.fix.is_some()) else { return };
        self.safety.retry_home_s = match self.outcome {
            Some(Ok(())) => None,
            _ if wait_s > 0.0 => Some(wait_s - step_s),
            _ => {
                if let Err(cause) = self.go_home() {
                    self.give_up(&cause);
                }
                Some(RETRY_HOME_S)
            }
        };
    }

    pub(super) fn helm_holder(&self) -> Option<HelmHolder> {
        let held = |authority, reason: &str| Some(HelmHolder { authority, reason: reason.to_owned() });
        if self.safety.is_latched {
            held(Authority::EmergencyStop, "The emergency stop is latched.")
        } else if self.devices.is_overridden {
            held(Authority::RemoteControl, "The agent's steering and failsafes are off until it is given back.")
        } else if self.task != Task::Stop && self.safety.geofence.is_turning_away() {
            held(Authority::Geofence, "Turning away from a zone, an obstacle or the fence.")
        } else if self.watch.position_lost() && !matches!(self.task, Task::Stop | Task::Manual) {
            held(Authority::PositionLost, "The position is lost. Waiting for it to come back.")
        } else {
            self.safety.acting.clone().or_else(|| held(Authority::Program, self.program_reason()?))
        }
    }
}
