//! What vehicles say to one another.

use leadline_protocol::{LatLon, VehicleId, fleet::PeerState};
use serde::{Deserialize, Serialize};

use super::journal::{Batch, Digest, Tally};

/// One hop.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Envelope {
    pub from: VehicleId,
    /// `None` is everyone in range.
    pub to: Option<VehicleId>,
    /// Differs each time that the sender's agent starts.
    pub run: u64,
    /// Rises within a run, so that a repeat can be told.
    pub count: u64,
    /// The sender's.
    pub position: Option<LatLon>,
    pub body: Body,
}

impl Envelope {
    /// Whether it goes by UDP, and not by TCP.
    pub fn is_datagram(&self) -> bool {
        !matches!(self.body, Body::Message(_))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Body {
    Discover,
    /// The answer to that.
    Here,
    /// For the receiver, or for it to carry.
    Message(Box<Message>),
}

/// From its source to its destination, directly or by one carrier.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Message {
    pub source: VehicleId,
    pub destination: VehicleId,
    /// The source's.
    pub run: u64,
    pub count: u64,
    /// How long it has been carried. Vehicles need not agree on the time of day.
    pub age_s: f64,
    pub content: Content,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(clippy::large_enum_variant, reason = "nearly every message is info")]
pub enum Content {
    /// The general info.
    Info {
        state: PeerState,
        journal: Digest,
    },
    /// Asks for the facts beyond these.
    Query {
        have: Vec<Tally>,
    },
    Facts {
        batches: Vec<Batch>,
    },
    /// The reply to carried info that calls for no query.
    Receipt,
}

impl Content {
    /// A message outdates those of its kind between the same two vehicles.
    pub(super) fn kind(&self) -> u8 {
        match self {
            Self::Info { .. } => 0,
            Self::Query { .. } => 1,
            Self::Facts { .. } => 2,
            Self::Receipt => 3,
        }
    }
}
