//! The vehicle's end of the link to the station. [`Session`] makes every decision and does no I/O.

mod address;
mod dispatch;
mod hearing;
mod session;
pub(crate) mod socket;

pub use address::{AddressError, link_url};
pub use hearing::Hearing;
use leadline_protocol::wire::{LinkClockMs, Packet, VisualFix};
use leadline_protocol::{Action, CommandId, StreamId};
pub use session::Session;

use crate::outbox::{Numbers, Parcel};

/// What the outbox tells the session.
#[derive(Debug)]
pub enum News {
    /// The stream to send from now on, and what it owes the station.
    Stream { id: StreamId, owed: Numbers },
    /// New records, safe to send.
    Committed(Vec<Parcel>),
    /// The answer to a [`Request::Fetch`]: the first few that were asked for, or none if they cannot be read.
    Fetched(Vec<Parcel>),
}

/// What the session asks of the outbox.
#[derive(Debug, Clone, PartialEq)]
pub enum Request {
    Fetch { stream: StreamId, numbers: Vec<u64> },
    Release { stream: StreamId, ranges: Vec<[u64; 2]> },
}

/// A command as it arrived. It may be stale, or a duplicate.
#[derive(Debug, Clone, PartialEq)]
pub struct Order {
    pub id: CommandId,
    pub deadline_ms: LinkClockMs,
    /// Or the refusal, if the command could not be understood.
    pub action: Result<Action, String>,
}

impl Order {
    /// What to apply at this moment, or the refusal.
    pub fn action_at(self, now_ms: LinkClockMs) -> Result<Action, String> {
        if now_ms <= self.deadline_ms {
            return self.action;
        }
        let late_s = (now_ms - self.deadline_ms) as f64 / 1000.0;
        Err(format!("The command had expired {late_s:.1} s before the vehicle could apply it. Send it again."))
    }
}

/// What the session wants done.
#[derive(Debug, Clone, PartialEq)]
pub enum Effect {
    Connect,
    Disconnect,
    Send(Packet),
    Outbox(Request),
    Command(Order),
    Fix(VisualFix),
}
