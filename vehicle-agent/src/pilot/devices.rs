//! What the pilot makes of a real vehicle's devices, and of the hand-held transmitter taking the helm.

use leadline_protocol::{DeviceHealth, Event, Severity, safety::Stick};

use super::{Pilot, Task};
use crate::drivers::{Device, Need, Sensed};

#[derive(Default)]
pub struct Devices {
    list: Vec<Device>,
    pub is_overridden: bool,
    /// At rest until the sticks have been seen so, lest a switch that was left on start the motors.
    pub transmitter: Option<Stick>,
    has_centred: bool,
}

impl Devices {
    pub fn health(&self) -> Vec<DeviceHealth> {
        self.list.iter().map(|device| DeviceHealth { name: device.name.clone(), fault: device.fault.clone() }).collect()
    }

    /// The faults of the devices that are needed at least this much, as sentences.
    pub fn faults(&self, need: Need) -> Option<String> {
        let devices = self.list.iter().filter(|device| device.need >= need);
        devices.filter_map(Device::complaint).reduce(|earlier, next| format!("{earlier} {next}"))
    }
}

impl Pilot {
    /// Call it before the step in which they were sensed.
    pub fn take_devices(&mut self, sensed: &mut Sensed) {
        let &mut Sensed { is_overridden, transmitter, .. } = sensed;
        let transmitter = transmitter.filter(|stick| stick.is_in_range());
        let has_centred = !self.safety.is_latched
            && transmitter.is_some_and(|stick| self.devices.has_centred || stick == Stick::default());
        let transmitter = transmitter.map(|stick| if has_centred { stick } else { Stick::default() });
        let now = Devices { list: std::mem::take(&mut sensed.devices), is_overridden, transmitter, has_centred };
        match (std::mem::replace(&mut self.devices, now).is_overridden, is_overridden) {
            (false, true) => {
                self.suspend_program();
                self.safety.yield_to_operator();
                self.begin(Task::Stop);
                let mut message =
                    "The helm has been taken from the agent, which keeps its place in the plan.".to_owned();
                if transmitter.is_some() && !has_centred {
                    message += " The motors stay off until the transmitter's sticks have been centred.";
                }
                self.events.push(Event::new(Severity::Warning, "helm_taken", message));
            }
            (true, false) => {
                let message = "The helm is the agent's again. The motors stay off until the next command.";
                self.events.push(Event::new(Severity::Warning, "helm_returned", message));
            }
            _ => {}
        }
    }
}
