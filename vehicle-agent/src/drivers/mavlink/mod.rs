//! A hull that ArduPilot Rover or Sub runs, over MAVLink 2. All but this file is free of I/O and clocks.

mod command;
mod config;
mod firmware;
mod heartbeat;
mod helm;
mod items;
mod sensors;
mod session;
mod setpoint;
mod setup;
mod shipment;
mod texts;
pub mod transfer;

use leadline_formats::mavlink::{Scanner, encode};
use leadline_program::Vertical;
use leadline_protocol::UnixMs;

pub use self::{config::MavlinkConfig, firmware::Firmware, session::Session};
use super::{Autopilot, Driver, Equipment, Helm, Sensed};
use crate::port::{Port, PortAddress};

/// There is no time left to wait for an answer.
const PARTING_REPEATS: usize = 4;

pub struct MavlinkDriver {
    port: Port,
    scanner: Scanner,
    sequence: u8,
    session: Session,
}

impl MavlinkDriver {
    pub fn new(address: PortAddress, config: MavlinkConfig) -> Self {
        Self { port: Port::new(address), scanner: Scanner::default(), sequence: 0, session: Session::new(config) }
    }

    fn flush(&mut self) {
        for message in self.session.take_outgoing() {
            self.port.write(encode(self.session.address(), self.sequence, &message));
            self.sequence = self.sequence.wrapping_add(1);
        }
    }
}

impl Driver for MavlinkDriver {
    fn equipment(&self) -> Equipment {
        self.session.equipment()
    }

    fn step(&mut self, _now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        let packets = self.scanner.scan(&self.port.read());
        let mut sensed = self.session.step(step_s, helm, &packets);
        self.flush();
        if let Some((fault, autopilot)) = self.port.fault().zip(sensed.devices.first_mut()) {
            autopilot.fault = Some(fault);
        }
        sensed
    }

    fn set_vertical(&mut self, vertical: Option<Vertical>) {
        self.session.vertical = vertical;
    }

    fn autopilot(&mut self) -> Option<&mut dyn Autopilot> {
        Some(&mut self.session)
    }
}

impl Drop for MavlinkDriver {
    fn drop(&mut self) {
        (0..PARTING_REPEATS).for_each(|_| self.session.part());
        self.flush();
    }
}
