//! Tells of each device that fails or recovers.

use std::collections::BTreeMap;

use leadline_protocol::{Event, Severity};

use crate::drivers::{Device, Need};

/// Devices are given this long to come up with the agent.
const WARM_UP_S: f64 = 6.0;
/// A change that does not last this long is not worth an event.
const SETTLING_S: f64 = 1.0;

#[derive(Default)]
pub struct Health {
    running_s: f64,
    /// For each device, whether it was last told of as failed, and how long it has been otherwise.
    told: BTreeMap<String, (bool, f64)>,
}

impl Health {
    pub fn changes(&mut self, devices: &[Device], step_s: f64) -> Vec<Event> {
        self.running_s += step_s;
        let mut events = Vec::new();
        for device @ Device { name, fault, need, .. } in devices {
            let (has_failed, changed_s) = self.told.entry(name.clone()).or_default();
            *changed_s = if *has_failed == fault.is_some() { 0.0 } else { *changed_s + step_s };
            if *changed_s >= SETTLING_S && self.running_s >= WARM_UP_S {
                *has_failed = fault.is_some();
                let severity = if *need == Need::Optional { Severity::Warning } else { Severity::Alarm };
                events.push(match device.complaint() {
                    Some(complaint) => Event::new(severity, "device_failed", complaint),
                    None => Event::new(Severity::Info, "device_recovered", format!("The fault in {name} has passed.")),
                });
            }
        }
        events
    }
}
