//! The vehicle's end of the link to the station. [`Session`] makes every decision and does no I/O.

mod address;
mod curator;
mod dispatch;
mod hearing;
mod session;
pub(crate) mod socket;

pub use address::{AddressError, link_url};
pub use curator::Curator;
pub use hearing::Hearing;
use leadline_protocol::wire::{LinkClockMs, Packet, VisualFix};
use leadline_protocol::{Action, CommandId, StreamId};
pub use session::Session;

use crate::outbox::{Numbers, Parcel};

pub const OVERTAKEN_RELEASE: &str = "A later emergency stop has overtaken this release.";

/// What the outbox and the curator tell the session.
#[derive(Debug)]
pub enum News {
    /// The stream to send from now on, and what it owes the station.
    Stream { id: StreamId, owed: Numbers },
    /// New records, safe to send.
    Committed(Vec<Parcel>),
    /// New records of a stream that must wait its turn on the websocket, as while the disk is failing.
    Deferred { stream: StreamId, parcels: Vec<Parcel> },
    /// A picture has joined the summary, which now has these `members`.
    Novel { stream: StreamId, picture: Parcel, members: Vec<u64> },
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
    pub fn refused(id: CommandId, refusal: String) -> Self {
        Self { id, deadline_ms: LinkClockMs::MAX, action: Err(refusal) }
    }

    pub(crate) fn not_understood(id: CommandId, cause: &str) -> Self {
        Self::refused(id, format!("This vehicle does not understand the command; upgrade its agent ({cause})."))
    }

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
