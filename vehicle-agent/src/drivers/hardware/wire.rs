//! What a device is at the end of, and how it is known to be alive.

use crate::port::Port;

/// A [`Port`], or a stand-in that needs no clock.
pub trait Wire: Send {
    fn read(&mut self) -> Vec<u8>;
    fn write(&mut self, bytes: Vec<u8>);

    /// Why there is no connection.
    fn fault(&self) -> Option<String> {
        None
    }
}

impl Wire for Port {
    fn read(&mut self) -> Vec<u8> {
        Port::read(self)
    }

    fn write(&mut self, bytes: Vec<u8>) {
        Port::write(self, bytes);
    }

    fn fault(&self) -> Option<String> {
        Port::fault(self)
    }
}

/// How long ago a device sent anything, and anything that made sense.
pub struct Pulse {
    since_bytes_s: f64,
    since_sense_s: f64,
}

impl Default for Pulse {
    fn default() -> Self {
        Self { since_bytes_s: f64::INFINITY, since_sense_s: f64::INFINITY }
    }
}

impl Pulse {
    pub fn note(&mut self, bytes: &[u8], made_sense: bool, step_s: f64) {
        self.since_bytes_s = if bytes.is_empty() { self.since_bytes_s + step_s } else { 0.0 };
        self.since_sense_s = if made_sense { 0.0 } else { self.since_sense_s + step_s };
    }

    pub fn fault(&self, wire: &dyn Wire, patience_s: f64) -> Option<String> {
        let cause = match (self.since_sense_s < patience_s, self.since_bytes_s < patience_s) {
            (true, _) => None,
            (false, true) => Some("It sends nothing that can be read. Check its baud rate and protocol."),
            (false, false) => Some("It is silent. Check its power and wiring."),
        };
        wire.fault().or(cause.map(str::to_owned))
    }
}
