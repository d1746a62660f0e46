//! The checklist that runs before a start.

use leadline_protocol::{
    Event, Severity,
    safety::{Check, FailedCheck, Response},
};

use crate::{drivers::Need, pilot::Pilot};

impl Pilot {
    pub(in crate::pilot) fn failed_checks(&self) -> Vec<FailedCheck> {
        let failure = |check| self.failure(check).map(|(blocks, message)| FailedCheck { check, blocks, message });
        Check::ALL.into_iter().filter_map(failure).collect()
    }

    /// Refuses for the first item that blocks a start, and logs those that only warn.
    pub(in crate::pilot) fn pass_checklist(&mut self) -> Result<(), String> {
        self.ready()?;
        let failed = self.failed_checks();
        if let Some(blocking) = failed.iter().find(|failed| failed.blocks) {
            return Err(blocking.message.clone());
        }
        self.events.extend(failed.into_iter().map(|failed| Event::new(Severity::Warning, "checklist", failed.message)));
        Ok(())
    }

    /// Whether it blocks a start, and why it fails.
    fn failure(&self, check: Check) -> Option<(bool, String)> {
        let settings = self.safety.settings();
        let (blocks, message) = match check {
            Check::EmergencyStop if self.safety.is_latched => {
                (true, "The emergency stop is latched. Release it first.")
            }
            Check::Position if self.fix.is_none() => {
                (true, "The vehicle has no position or no heading. Wait for a fix.")
            }
            Check::Battery if self.safety.reserve.is_short() => {
                let remedy = "Charge it, or turn the battery failsafe off.";
                return Some((settings.battery, format!("{} {remedy}", self.battery_figures())));
            }
            Check::Battery if self.readings.battery_pct.is_none() => {
                (false, "The battery's level is unknown, so its failsafe cannot act.")
            }
            Check::Geofence if self.is_outside_fence(self.fix?.position) => {
                (true, "The vehicle is outside the program's fence. Bring it inside, or move the fence.")
            }
            Check::Geofence if self.forbids(self.fix?.position) => {
                (false, "The vehicle is in a hole or a keep-out zone, and will leave it by the shortest way.")
            }
            Check::WayHome if self.forbids(self.home_point()?) => {
                (false, "Home lies in a zone or outside the fence, so a failsafe can only hold. Set another home.")
            }
            Check::WayHome if self.safety.reserve.has_no_way() => {
                (false, "Zones wall the vehicle off from home, so a failsafe can only hold. Set another home.")
            }
            Check::Devices => {
                let vital = self.devices.faults(Need::ToStart).map(|faults| (true, faults));
                return vital.or_else(|| Some((false, self.devices.faults(Need::Optional)?)));
            }
            Check::Failsafes => {
                let states = [
                    ("geofence", settings.geofence),
                    ("battery", settings.battery),
                    ("link lost", settings.on_link_lost != Response::Continue),
                    ("operator gone", settings.on_operator_gone != Response::Continue),
                ];
                let off: Vec<_> = states.into_iter().filter(|(_, is_on)| !is_on).map(|(name, _)| name).collect();
                return (!off.is_empty()).then(|| (false, format!("Failsafes that are off: {}.", off.join(", "))));
            }
            _ => return None,
        };
        Some((blocks, message.to_owned()))
    }
}
