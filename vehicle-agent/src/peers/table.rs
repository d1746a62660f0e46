//! What a node keeps of each vehicle that it has heard of.

use std::collections::VecDeque;

use leadline_protocol::{VehicleId, fleet::PeerState};

use super::CONNECTED_S;

/// Of each vehicle's runs and kinds of message, this many are remembered.
const MOST_MARKS: usize = 32;

#[derive(Default)]
pub struct Acquaintance {
    /// Directly.
    pub heard_s: Option<f64>,
    pub word: Option<Word>,
    pub told_s: Option<f64>,
    /// Whether it has replied since it was last told by carriers.
    pub has_replied: bool,
    pub hops: Marks,
    pub messages: Marks,
}

impl Acquaintance {
    pub fn is_connected(&self, now_s: f64) -> bool {
        self.heard_s.is_some_and(|heard_s| now_s - heard_s < CONNECTED_S)
    }
}

/// The newest general info of a vehicle.
pub struct Word {
    pub state: PeerState,
    /// When it was true, on this node's clock.
    pub time_s: f64,
    pub via: Option<VehicleId>,
}

/// The highest count that has been seen of each run and kind.
#[derive(Default)]
pub struct Marks(VecDeque<(u64, u8, u64)>);

impl Marks {
    /// False for a repeat, and for what a later one has overtaken.
    pub fn pass(&mut self, run: u64, kind: u8, count: u64) -> bool {
        if let Some((.., highest)) = self.0.iter_mut().find(|mark| (mark.0, mark.1) == (run, kind)) {
            return count > std::mem::replace(highest, count.max(*highest));
        }
        self.0.truncate(MOST_MARKS - 1);
        self.0.push_front((run, kind, count));
        true
    }
}
