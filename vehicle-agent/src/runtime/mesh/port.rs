//! The control loop's end of the peer network. None of its calls blocks.

use leadline_planning::geodesy::distance_m;
use leadline_protocol::{Entry, LatLon};
use tokio::sync::{mpsc, watch};

use super::exchange::Heard;
use crate::{Agent, peers::Envelope};

pub struct Port {
    pub(super) heard: mpsc::Receiver<Heard>,
    pub(super) outgoing: mpsc::Sender<Envelope>,
    pub(super) radio_range_m: Option<f64>,
    pub(super) station_at: watch::Receiver<Option<LatLon>>,
    pub(super) position: Option<LatLon>,
    pub(super) station_in_reach: watch::Sender<bool>,
}

impl Port {
    /// Hands the agent what has come since the last step, and returns warnings for the log.
    pub fn deliver(&mut self, agent: &mut Agent) -> Vec<Entry> {
        let mut warnings = Vec::new();
        // No more than is there now, so that a busy network cannot hold up the step.
        for _ in 0..self.heard.len() {
            match self.heard.try_recv() {
                Ok(Heard::Envelope(envelope)) if self.reaches(envelope.position) => agent.receive(*envelope),
                Ok(Heard::Warning(event)) => warnings.push(Entry::Event(event)),
                _ => {}
            }
        }
        warnings
    }

    /// Takes what a step gave. An envelope that finds the queue full is lost, as on any radio.
    pub fn after_step(&mut self, envelopes: Vec<Envelope>, entries: &[Entry]) {
        for envelope in envelopes {
            let _ = self.outgoing.try_send(envelope);
        }
        for entry in entries {
            if let Entry::Telemetry(telemetry) = entry {
                self.position = telemetry.position.or(self.position);
            }
        }
        let station = *self.station_at.borrow();
        self.station_in_reach.send_replace(station.is_none() || self.position.is_none() || self.reaches(station));
    }

    fn reaches(&self, other: Option<LatLon>) -> bool {
        self.radio_range_m.is_none_or(|range_m| {
            self.position.zip(other).is_some_and(|(own, other)| distance_m(own, other) <= range_m)
        })
    }
}
