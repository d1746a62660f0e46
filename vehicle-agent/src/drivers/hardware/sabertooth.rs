//! A Dimension Engineering Sabertooth, in packetized serial mode.

use super::{Controller, wire::Wire};

/// For each motor. The next command is astern.
const AHEAD: [u8; 2] = [0, 4];
const SET_TIMEOUT: u8 = 14;
const TIMEOUT_TENTHS: u8 = 5;
const FULL_POWER: f64 = 126.0;
/// Older models learn the baud rate from this byte.
const BAUDING: u8 = 0xaa;

pub struct Sabertooth {
    wire: Box<dyn Wire>,
    address: u8,
    is_greeted: bool,
}

impl Sabertooth {
    pub fn new(wire: Box<dyn Wire>, address: u8) -> Self {
        Self { wire, address, is_greeted: false }
    }
}

impl Controller for Sabertooth {
    fn drive(&mut self, power: [f64; 2], _step_s: f64) -> Option<String> {
        self.wire.read();
        let (address, fault) = (self.address, self.wire.fault());
        let packet = |command: u8, value: u8| {
            [address, command, value, address.wrapping_add(command).wrapping_add(value) & 0x7f]
        };
        let was_greeted = std::mem::replace(&mut self.is_greeted, fault.is_none());
        let mut bytes = Vec::from_iter((!was_greeted).then_some(BAUDING));
        // It forgets the timeout with its power, and says nothing of that, so every order brings the timeout along.
        bytes.extend(packet(SET_TIMEOUT, TIMEOUT_TENTHS));
        for (ahead, power) in AHEAD.into_iter().zip(power) {
            bytes.extend(packet(ahead + u8::from(power < 0.0), (power.abs().min(1.0) * FULL_POWER).round() as u8));
        }
        self.wire.write(bytes);
        fault
    }
}
