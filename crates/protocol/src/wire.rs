//! The websocket between a vehicle and the station.
//!
//! Every message is JSON in a text frame, except a camera frame. That is a binary frame: the length of the record's
//! JSON as four big-endian bytes, the JSON, then the JPEG or PNG.

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{Action, CommandId, Entry, Record, StreamId, UnixMs, VehicleInfo, safety::Stick};

pub const PROTOCOL_VERSION: u32 = 1;
/// Where a vehicle connects.
pub const LINK_PATH: &str = "/api/v1/link";
/// The largest message that either side takes.
pub const MAX_MESSAGE_BYTES: usize = 32 << 20;

/// Milliseconds on a clock of the vehicle's that never steps. Deadlines are given on it, so the two ends need not agree
/// on the time of day.
pub type LinkClockMs = u64;

/// From the vehicle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[allow(clippy::large_enum_variant, reason = "nearly every message is a record")]
pub enum Uplink {
    /// The first message of a connection.
    Hello {
        protocol: u32,
        vehicle: VehicleInfo,
        stream: StreamId,
        clock_ms: LinkClockMs,
    },
    /// Sent every second. `backlog` counts the records that the station has not acknowledged.
    Heartbeat {
        clock_ms: LinkClockMs,
        backlog: u64,
    },
    Record(Record),
}

/// From the station.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Downlink {
    /// The answer to a hello.
    Welcome { protocol: u32 },
    /// The answer to a heartbeat.
    Heartbeat,
    /// How long the station has been without an operator. Sent every second or so.
    Attendance { operator_age_ms: u64 },
    /// For driving by hand, until the vehicle's link clock has passed `deadline_ms`. It is not acknowledged.
    Stick { stick: Stick, deadline_ms: LinkClockMs },
    /// These records are committed and may leave the outbox. Each range holds its first and last number.
    Ack { ranges: Vec<[u64; 2]> },
    /// To be refused once the vehicle's link clock has passed `deadline_ms`. It may arrive more than once.
    Command { id: CommandId, deadline_ms: LinkClockMs, command: Action },
    /// Where the mosaic says that the vehicle is. Only the newest matters, so it is neither repeated nor acknowledged.
    Fix(VisualFix),
    /// A message could not be used. After a `fatal` problem the station closes the connection.
    Problem { message: String, fatal: bool },
}

/// What to add to the vehicle's own dead reckoning to put it on the mosaic.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct VisualFix {
    /// The time of the frame that gave it.
    pub time_ms: UnixMs,
    /// As in that frame. A fix for other dead reckoning than the present must be ignored.
    pub reckoned_since_ms: Option<UnixMs>,
    pub east_m: f64,
    pub north_m: f64,
}

/// A websocket frame, free of any websocket library's types.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Packet {
    Text(String),
    Binary(Vec<u8>),
}

#[derive(Debug, thiserror::Error)]
pub enum WireError {
    #[error("the message does not follow protocol version {PROTOCOL_VERSION}: {0}")]
    Json(#[from] serde_json::Error),
    #[error("the binary message of {0} bytes ends before its header does")]
    Truncated(usize),
    #[error("record {0} came in a binary message, but only a camera frame may")]
    NotAFrame(u64),
}

/// The text of an [`Uplink`] or a [`Downlink`].
pub fn encode(message: &impl Serialize) -> Result<String, WireError> {
    Ok(serde_json::to_string(message)?)
}

pub fn decode<Message: DeserializeOwned>(text: &str) -> Result<Message, WireError> {
    Ok(serde_json::from_str(text)?)
}

/// A record as it travels. `picture` goes with a camera frame, and is ignored for anything else.
pub fn encode_record(record: Record, picture: &[u8]) -> Result<Packet, WireError> {
    if !matches!(record.entry, Entry::Frame(_)) {
        return encode(&Uplink::Record(record)).map(Packet::Text);
    }
    let header = serde_json::to_vec(&record)?;
    Ok(Packet::Binary([&(header.len() as u32).to_be_bytes(), header.as_slice(), picture].concat()))
}

/// Splits a binary message into the frame's record and its picture.
pub fn decode_frame(bytes: &[u8]) -> Result<(Record, &[u8]), WireError> {
    let truncated = || WireError::Truncated(bytes.len());
    let (length, rest) = bytes.split_first_chunk().ok_or_else(truncated)?;
    let (header, picture) = rest.split_at_checked(u32::from_be_bytes(*length) as usize).ok_or_else(truncated)?;
    let record: Record = serde_json::from_slice(header)?;
    match record.entry {
        Entry::Frame(_) => Ok((record, picture)),
        _ => Err(WireError::NotAFrame(record.seq)),
    }
}

/// Folds record numbers into the ranges of an [`Downlink::Ack`].
pub fn ranges(numbers: impl IntoIterator<Item = u64>) -> Vec<[u64; 2]> {
    let mut numbers: Vec<u64> = numbers.into_iter().collect();
    numbers.sort_unstable();
    let mut ranges: Vec<[u64; 2]> = Vec::new();
    for number in numbers {
        match ranges.last_mut() {
            Some([_, last]) if number - *last <= 1 => *last = number,
            _ => ranges.push([number, number]),
        }
    }
    ranges
}
