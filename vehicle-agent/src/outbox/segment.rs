//! One append-only file of the outbox.
//!
//! It is named `STREAM-FIRST.open` while it is written and `STREAM-FIRST-LAST.seg` once sealed, so a backlog of any size
//! opens without being read. Each record is, in little-endian: `LLR1`, a CRC-32 of the rest, the number (8 bytes), the
//! lane (1), the message's length (4), and the message as it goes on the wire.

use std::collections::BTreeMap;

use leadline_protocol::wire::Packet;

use super::{Lane, Parcel};

const MAGIC: &[u8; 4] = b"LLR1";
const HEADER_BYTES: usize = 21;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Segment {
    pub stream: u64,
    pub first: u64,
    /// One less than `first` while it is empty.
    pub last: u64,
    pub sealed: bool,
    pub bytes: u64,
}

impl Segment {
    pub fn empty(stream: u64, first: u64) -> Self {
        Self { stream, first, last: first - 1, sealed: false, bytes: 0 }
    }

    pub fn from_name(name: &str, bytes: u64) -> Option<Self> {
        let (stem, extension) = name.split_once('.')?;
        let mut parts = stem.split('-');
        let stream = u64::from_str_radix(parts.next()?, 16).ok()?;
        let first = parts.next()?.parse().ok().filter(|&first| first > 0)?;
        let sealed = extension == "seg";
        let last = if sealed { parts.next()?.parse().ok()? } else { first - 1 };
        Some(Self { stream, first, last, sealed, bytes }).filter(|segment| segment.name() == name)
    }

    pub fn name(&self) -> String {
        let Self { stream, first, last, .. } = self;
        if self.sealed {
            format!("{stream:016x}-{first:012}-{last:012}.seg")
        } else {
            format!("{stream:016x}-{first:012}.open")
        }
    }
}

pub fn encode(parcel: &Parcel, out: &mut Vec<u8>) {
    let start = out.len();
    out.extend(MAGIC);
    out.extend([0; 4]);
    out.extend(parcel.seq.to_le_bytes());
    out.push(match parcel.lane {
        Lane::Notice => b'N',
        Lane::Telemetry => b'T',
        Lane::Picture => b'P',
    });
    out.extend((parcel.bytes().len() as u32).to_le_bytes());
    out.extend(parcel.bytes());
    let checksum = crc32fast::hash(&out[start + 8..]);
    out[start + 4..start + 8].copy_from_slice(&checksum.to_le_bytes());
}

/// Every whole record, by number. Damage costs only the records that it touches.
pub fn decode(mut bytes: &[u8]) -> BTreeMap<u64, Parcel> {
    let mut parcels = BTreeMap::new();
    while !bytes.is_empty() {
        let mut used = 1;
        if let Some(parcel) = decode_one(bytes) {
            used = HEADER_BYTES + parcel.bytes().len();
            parcels.insert(parcel.seq, parcel);
        }
        bytes = &bytes[used..];
    }
    parcels
}

fn decode_one(bytes: &[u8]) -> Option<Parcel> {
    let (checksum, rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (seq, rest) = rest.split_first_chunk()?;
    let (lane, rest) = rest.split_first()?;
    let (length, rest) = rest.split_first_chunk()?;
    let message = rest.get(..u32::from_le_bytes(*length) as usize)?;
    if crc32fast::hash(&bytes[8..HEADER_BYTES + message.len()]) != u32::from_le_bytes(*checksum) {
        return None;
    }
    let text = || String::from_utf8(message.to_vec()).ok().map(Packet::Text);
    let (lane, packet) = match lane {
        b'N' => (Lane::Notice, text()?),
        b'T' => (Lane::Telemetry, text()?),
        b'P' => (Lane::Picture, Packet::Binary(message.to_vec())),
        _ => return None,
    };
    Some(Parcel { seq: u64::from_le_bytes(*seq), lane, packet })
}
