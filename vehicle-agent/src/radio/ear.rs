//! A vehicle's listening: what comes in, and what that says of why there is no link.

use super::{
    SILENCE_MS,
    frame::Deframer,
    packet::{Nonces, Packet, Sealed, Unreadable},
};
use crate::runtime::FleetKey;

/// From the least telling to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Bytes,
    Version(u8),
    WrongKey,
    Station,
}

pub struct Ear {
    pub key: FleetKey,
    deframer: Deframer,
    /// The most telling of late, and when it was last heard.
    sign: Option<(Sign, u64)>,
}

impl Ear {
    pub fn new(key: FleetKey) -> Self {
        Self { key, deframer: Deframer::default(), sign: None }
    }

    /// Invitations among these are proved, and the rest are not yet.
    pub fn listen(&mut self, now_ms: u64, bytes: &[u8]) -> Vec<Sealed> {
        if !bytes.is_empty() {
            self.note(now_ms, Sign::Bytes);
        }
        let mut packets = Vec::new();
        for body in self.deframer.feed(bytes) {
            match Sealed::read(body) {
                Ok(sealed) if !matches!(sealed.packet, Packet::Invite { .. }) => packets.push(sealed),
                Ok(invite) if invite.is_proved(&self.key, Nonces::default()) => {
                    self.note(now_ms, Sign::Station);
                    packets.push(invite);
                }
                Ok(_) => self.note(now_ms, Sign::WrongKey),
                Err(Unreadable::Version(version)) => self.note(now_ms, Sign::Version(version)),
                Err(Unreadable::Malformed) => {}
            }
        }
        packets
    }

    /// `None` while it hears the station.
    pub fn fault(&self, now_ms: u64) -> Option<String> {
        Some(match self.recent(now_ms) {
            None => "It hears nothing. Check the range, the radios' settings, and the station's --radio.".to_owned(),
            Some(Sign::Bytes) => "It hears no station, only noise or other radios. Check the baud rate.".to_owned(),
            Some(Sign::Version(version)) => {
                format!("The station speaks version {version} of the radio's format. Upgrade the older of the two.")
            }
            Some(Sign::WrongKey) => "It hears a station with another key. Give both the same.".to_owned(),
            Some(Sign::Station) => return None,
        })
    }

    fn recent(&self, now_ms: u64) -> Option<Sign> {
        self.sign.filter(|(_, heard_ms)| now_ms <= heard_ms + SILENCE_MS).map(|(sign, _)| sign)
    }

    fn note(&mut self, now_ms: u64, sign: Sign) {
        if self.recent(now_ms) <= Some(sign) {
            self.sign = Some((sign, now_ms));
        }
    }
}
