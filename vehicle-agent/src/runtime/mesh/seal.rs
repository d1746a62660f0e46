//! The packet that carries an envelope, and its proof of the fleet key.
//!
//! `LLPN`, a version byte, the sender's port (big-endian), the envelope's JSON, then the HMAC-SHA256 of all that.

use std::path::Path;

use hmac::{Hmac, KeyInit, Mac};
use leadline_formats::text;
use sha2::Sha256;

const MAGIC: &[u8; 4] = b"LLPN";
const VERSION: u8 = 1;
const TAG_BYTES: usize = 32;
const SHORTEST_KEY: usize = 16;
const MOST_FILE_BYTES: usize = 1_000_000;

/// The secret that a fleet's vehicles share, or a station and the vehicles on its radio.
#[derive(Clone)]
pub struct FleetKey(Hmac<Sha256>);

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    /// Some other program's.
    Foreign,
    WrongKey,
    Version(u8),
}

impl FleetKey {
    /// Space round the text does not count, so that a key is the same in a file as in a setting.
    pub fn new(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if text.chars().count() < SHORTEST_KEY {
            return Err(format!("the key needs at least {SHORTEST_KEY} characters; `openssl rand -hex 32` makes one"));
        }
        Hmac::new_from_slice(text.as_bytes()).map(Self).map_err(|error| error.to_string())
    }

    /// A key as people save it, in a file of its own. The error is a clause that names the file.
    pub fn read(path: &Path) -> Result<Self, String> {
        crate::files::read(path, MOST_FILE_BYTES)
            .and_then(|bytes| Self::new(&text::decode(&bytes).map_err(|_| "it is not text".to_owned())?.text))
            .map_err(|cause| format!("{}: {cause}", path.display()))
    }

    pub(crate) fn mac(&self) -> Hmac<Sha256> {
        self.0.clone()
    }

    pub(super) fn seal(&self, port: u16, json: &[u8]) -> Vec<u8> {
        self.tagged([MAGIC, &[VERSION][..], &port.to_be_bytes(), json].concat())
    }

    fn tagged(&self, mut packet: Vec<u8>) -> Vec<u8> {
        let tag = self.0.clone().chain_update(&packet).finalize().into_bytes();
        packet.extend_from_slice(&tag);
        packet
    }

    /// The sender's port and the JSON. Nothing past the magic is read until the tag is proved.
    pub(super) fn open<'a>(&self, packet: &'a [u8]) -> Result<(u16, &'a [u8]), Refusal> {
        let (signed, tag) = packet.split_last_chunk::<TAG_BYTES>().ok_or(Refusal::Foreign)?;
        let content = signed.strip_prefix(MAGIC).ok_or(Refusal::Foreign)?;
        self.0.clone().chain_update(signed).verify_slice(tag).map_err(|_| Refusal::WrongKey)?;
        match content {
            [VERSION, high, low, json @ ..] => Ok((u16::from_be_bytes([*high, *low]), json)),
            [version, ..] if *version != VERSION => Err(Refusal::Version(*version)),
            _ => Err(Refusal::Foreign),
        }
    }
}

#[cfg(test)]
#[allow(clippy::unwrap_used)]
mod tests {
    use super::*;

    #[test]
    fn a_packet_opens_only_whole_unchanged_and_with_its_key() {
        let key = FleetKey::new("a key for the tests").unwrap();
        let packet = key.seal(8752, b"{}");
        assert_eq!(FleetKey::new("a key for the tests\n").unwrap().open(&packet), Ok((8752, &b"{}"[..])));
        assert_eq!(FleetKey::new("the key of another fleet").unwrap().open(&packet), Err(Refusal::WrongKey));
        for index in 0..packet.len() {
            let mut changed = packet.clone();
            changed[index] ^= 1;
            assert!(key.open(&changed).is_err() && key.open(&packet[..index]).is_err(), "byte {index}");
        }
        assert_eq!(key.open(&key.tagged(b"LLPN\x02later".to_vec())), Err(Refusal::Version(2)));
    }
}
