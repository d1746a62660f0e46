//! What a frame holds: the version, the kind, the fields (big-endian), and a tag that proves the key.
//!
//! The tag also covers the nonces of the session, which are not sent again. So it is the address too, and a packet is
//! worthless in any other session.

use hmac::Mac;
use leadline_protocol::wire::LinkClockMs;

use super::{frame::enframe, lanes::Cargo};
use crate::runtime::FleetKey;

const VERSION: u8 = 1;
/// Keeps these tags apart from the peer network's, should both have one key.
const DOMAIN: &[u8] = b"LLRD";
const TAG_BYTES: usize = 8;
const NO_OPERATOR: u32 = u32::MAX;
const FLAG: u8 = 0x80;

/// Those that a packet's tag covers. One that is not yet known is 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Nonces {
    pub station: u64,
    pub vehicle: u64,
}

impl Nonces {
    /// Stands for the session in an invitation's roster.
    pub fn badge(self) -> u16 {
        self.vehicle as u16
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Packet {
    /// To every vehicle that is not on the roster.
    Invite {
        nonce: u64,
        roster: Vec<u16>,
    },
    Join {
        nonce: u64,
    },
    /// `is_active` is false while the websocket carries the records.
    Poll {
        count: u32,
        is_active: bool,
        operator_age_ms: Option<u64>,
        cargo: Cargo,
    },
    /// `count` is that of the poll.
    Answer {
        count: u32,
        has_more: bool,
        clock_ms: LinkClockMs,
        backlog: u64,
        cargo: Cargo,
    },
}

/// A packet whose tag is still to be proved.
pub struct Sealed {
    pub packet: Packet,
    body: Vec<u8>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Unreadable {
    Version(u8),
    Malformed,
}

impl Packet {
    /// The whole frame.
    pub fn seal(&self, key: &FleetKey, nonces: Nonces) -> Vec<u8> {
        let flags = |flag: bool, cargo: &Cargo| [cargo.acks | if flag { FLAG } else { 0 }];
        let mut body = match self {
            Self::Invite { nonce, roster } => {
                let roster: Vec<u8> = roster.iter().flat_map(|badge| badge.to_be_bytes()).collect();
                [&[VERSION, 1][..], &nonce.to_be_bytes(), &roster].concat()
            }
            Self::Join { nonce } => [&[VERSION, 2][..], &nonce.to_be_bytes()].concat(),
            Self::Poll { count, is_active, operator_age_ms, cargo } => {
                let age_ms =
                    operator_age_ms.map_or(NO_OPERATOR, |age_ms| age_ms.min(u64::from(NO_OPERATOR) - 1) as u32);
                let flags = flags(*is_active, cargo);
                [&[VERSION, 3][..], &count.to_be_bytes(), &flags, &age_ms.to_be_bytes(), &cargo.piece].concat()
            }
            Self::Answer { count, has_more, clock_ms, backlog, cargo } => {
                let (clock, backlog) = (clock_ms.to_be_bytes(), u32::try_from(*backlog).unwrap_or(u32::MAX));
                let (count, flags) = (count.to_be_bytes(), flags(*has_more, cargo));
                [&[VERSION, 4][..], &count, &flags, &clock[2..], &backlog.to_be_bytes(), &cargo.piece].concat()
            }
        };
        let tag = mac(key, nonces, &body).finalize().into_bytes();
        body.extend_from_slice(&tag[..TAG_BYTES]);
        enframe(&body)
    }

    fn read(kind: u8, mut fields: &[u8]) -> Option<Self> {
        let mut number = |bytes: usize| {
            let digits = fields.split_off(..bytes)?;
            Some(digits.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
        };
        let cargo = |flags: u8, piece: &[u8]| Cargo { acks: flags & !FLAG, piece: piece.to_vec() };
        Some(match kind {
            1 => Self::Invite {
                nonce: number(8)?,
                roster: std::iter::from_fn(|| number(2)).map(|badge| badge as u16).collect(),
            },
            2 => Self::Join { nonce: number(8)? },
            3 => {
                let (count, flags, age_ms) = (number(4)? as u32, number(1)? as u8, number(4)?);
                let operator_age_ms = (age_ms != u64::from(NO_OPERATOR)).then_some(age_ms);
                Self::Poll { count, is_active: flags & FLAG != 0, operator_age_ms, cargo: cargo(flags, fields) }
            }
            4 => {
                let (count, flags, clock_ms, backlog) = (number(4)? as u32, number(1)? as u8, number(6)?, number(4)?);
                Self::Answer { count, has_more: flags & FLAG != 0, clock_ms, backlog, cargo: cargo(flags, fields) }
            }
            _ => return None,
        })
    }
}

impl Sealed {
    pub fn read(body: Vec<u8>) -> Result<Self, Unreadable> {
        let packet = match body.split_last_chunk::<TAG_BYTES>() {
            Some(([VERSION, kind, fields @ ..], _)) => Packet::read(*kind, fields),
            Some(([version, _, ..], _)) => return Err(Unreadable::Version(*version)),
            _ => None,
        };
        Ok(Self { packet: packet.ok_or(Unreadable::Malformed)?, body })
    }

    pub fn is_proved(&self, key: &FleetKey, nonces: Nonces) -> bool {
        let parts = self.body.split_last_chunk::<TAG_BYTES>();
        parts.is_some_and(|(signed, tag)| mac(key, nonces, signed).verify_truncated_left(tag).is_ok())
    }
}

fn mac(key: &FleetKey, nonces: Nonces, signed: &[u8]) -> impl Mac {
    key.mac()
        .chain_update(DOMAIN)
        .chain_update(nonces.station.to_be_bytes())
        .chain_update(nonces.vehicle.to_be_bytes())
        .chain_update(signed)
}
