//! Finding frames among bytes, and making them.

use ::mavlink::{Message as _, calculate_crc, dialects::common::MavMessage};

use super::Message;

const START_V1: u8 = 0xfe;
const START_V2: u8 = 0xfd;
const SIGNED: u8 = 1;
const SIGNATURE_BYTES: usize = 13;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    pub system: u8,
    pub component: u8,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Packet {
    pub from: Address,
    /// The sender's count of its frames.
    pub sequence: u8,
    pub message: Message,
}

/// What some bytes begin with. A length is that of the whole frame.
pub(crate) enum Found {
    /// Its checksum is right. There is no packet for a message that Leadline has no use for.
    Sound {
        length: usize,
        packet: Option<Packet>,
    },
    /// Of another dialect, whose checksums are not known. It may be junk.
    Foreign {
        length: usize,
    },
    /// Its checksum is wrong. It may be junk.
    Damaged {
        length: usize,
    },
    Incomplete,
    Junk,
}

fn checksum_seed(id: u32) -> Option<u8> {
    // The library gives zero for an unknown message, and for one that it knows.
    let is_known = |seed: &u8| *seed != 0 || MavMessage::default_message_from_id(id).is_some();
    Message::ardupilot_seed(id).or_else(|| Some(MavMessage::extra_crc(id)).filter(is_known))
}

/// A signature is stepped over, not checked.
pub(crate) fn frame_at(bytes: &[u8]) -> Found {
    let (header, size, signature, system, component, id) = match *bytes {
        [START_V1, size, _, system, component, id, ..] => (6, size, 0, system, component, u32::from(id)),
        [START_V2, size, flags @ (0 | SIGNED), _, _, system, component, low, middle, high, ..] => {
            let signature = if flags == SIGNED { SIGNATURE_BYTES } else { 0 };
            (10, size, signature, system, component, u32::from_le_bytes([low, middle, high, 0]))
        }
        [START_V1 | START_V2, ..] if bytes.len() < 10 => return Found::Incomplete,
        _ => return Found::Junk,
    };
    let end = header + usize::from(size);
    let length = end + 2 + signature;
    if bytes.len() < length {
        return Found::Incomplete;
    }
    match checksum_seed(id) {
        None => Found::Foreign { length },
        Some(seed) if calculate_crc(&bytes[1..end], seed).to_le_bytes() != bytes[end..end + 2] => {
            Found::Damaged { length }
        }
        Some(_) => {
            let (from, sequence) = (Address { system, component }, bytes[if bytes[0] == START_V1 { 2 } else { 4 }]);
            Found::Sound {
                length,
                packet: Message::read(id, &bytes[header..end]).map(|message| Packet { from, sequence, message }),
            }
        }
    }
}

/// An unsigned MAVLink 2 frame.
pub fn encode(from: Address, sequence: u8, message: &Message) -> Vec<u8> {
    let (id, mut payload) = message.write();
    payload.truncate(payload.iter().rposition(|byte| *byte != 0).unwrap_or(0) + 1);
    let mut frame = vec![START_V2, payload.len() as u8, 0, 0, sequence, from.system, from.component];
    frame.extend(&id.to_le_bytes()[..3]);
    frame.extend(payload);
    frame.extend(calculate_crc(&frame[1..], checksum_seed(id).unwrap_or(0)).to_le_bytes());
    frame
}

/// Finds the packets in a stream that comes in pieces. It holds back less than one frame.
#[derive(Default)]
pub struct Scanner {
    unread: Vec<u8>,
}

impl Scanner {
    /// Only a frame with a right checksum has its length believed, so junk never costs or delays a sound one.
    pub fn scan(&mut self, bytes: &[u8]) -> Vec<Packet> {
        self.unread.extend(bytes);
        let (mut packets, mut at, mut first_incomplete) = (Vec::new(), 0, None);
        while at < self.unread.len() {
            at += match frame_at(&self.unread[at..]) {
                Found::Sound { length, packet } => {
                    packets.extend(packet);
                    first_incomplete = None;
                    length
                }
                Found::Incomplete => {
                    first_incomplete.get_or_insert(at);
                    1
                }
                _ => 1,
            };
        }
        self.unread.drain(..first_incomplete.unwrap_or(at));
        packets
    }
}
