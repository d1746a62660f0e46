//! A record before and after it is given its number.

use leadline_protocol::wire::{self, Packet};
use leadline_protocol::{Entry, Event, MissionId, Record, UnixMs};

/// A record that has no number yet.
#[derive(Debug, Clone, PartialEq)]
pub struct Draft {
    pub time_ms: UnixMs,
    pub mission: MissionId,
    pub entry: Entry,
    /// Empty but for a camera frame.
    pub picture: Vec<u8>,
}

/// How a record queues for the link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// Outcomes, events and plans: rare, and the operator is waiting for them.
    Notice,
    Telemetry,
    Picture,
}

/// A numbered record, as it travels.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parcel {
    pub seq: u64,
    pub lane: Lane,
    pub packet: Packet,
}

impl Draft {
    pub fn new(time_ms: UnixMs, mission: MissionId, entry: Entry) -> Self {
        Self { time_ms, mission, entry, picture: Vec::new() }
    }

    pub fn event(time_ms: UnixMs, mission: MissionId, event: Event) -> Self {
        Self::new(time_ms, mission, Entry::Event(event))
    }

    pub fn lane(&self) -> Lane {
        match self.entry {
            Entry::Telemetry(_) | Entry::Scan(_) | Entry::Fleet(_) => Lane::Telemetry,
            Entry::Frame(_) => Lane::Picture,
            _ => Lane::Notice,
        }
    }

    pub fn numbered(&self, seq: u64) -> std::io::Result<Parcel> {
        let record = Record { seq, time_ms: self.time_ms, mission: self.mission.clone(), entry: self.entry.clone() };
        let packet = wire::encode_record(record, &self.picture).map_err(std::io::Error::other)?;
        Ok(Parcel { seq, lane: self.lane(), packet })
    }
}

impl Parcel {
    pub fn bytes(&self) -> &[u8] {
        match &self.packet {
            Packet::Text(text) => text.as_bytes(),
            Packet::Binary(bytes) => bytes,
        }
    }
}
