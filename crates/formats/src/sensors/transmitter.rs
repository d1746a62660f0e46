//! The channels of a hand-held transmitter, as its receiver gives them on a serial line.

use serde::Deserialize;

use super::crc8;

const SBUS_FAILSAFE: u8 = 0x08;
const CRSF_CHANNELS: u8 = 0x16;
const CRSF_POLYNOMIAL: u8 = 0xd5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Protocol {
    Sbus,
    Ibus,
    Crsf,
}

impl Protocol {
    pub fn baud(self) -> u32 {
        match self {
            Self::Sbus => 100_000,
            Self::Ibus => 115_200,
            Self::Crsf => 420_000,
        }
    }

    pub fn channels(self) -> usize {
        if self == Self::Ibus { 14 } else { 16 }
    }

    fn frame_bytes(self) -> usize {
        match self {
            Self::Sbus => 25,
            Self::Ibus => 32,
            Self::Crsf => 26,
        }
    }

    fn decode(self, frame: &[u8]) -> Option<Channels> {
        let word = |pair: &[u8; 2]| u16::from_le_bytes(*pair);
        match (self, frame) {
            // The second version of SBUS numbers its frames in the last byte.
            (Self::Sbus, [0x0f, packed @ .., flags @ 0..16, 0x00 | 0x04 | 0x14 | 0x24 | 0x34]) => {
                Some(Channels { pulses_us: unpack(packed), is_failsafe: flags & SBUS_FAILSAFE != 0 })
            }
            (Self::Ibus, [0x20, 0x40, words @ .., low, high]) => {
                let sum = words.iter().map(|&byte| u16::from(byte)).sum::<u16>() + 0x60;
                let pulses_us = words.as_chunks().0.iter().map(|pair| f64::from(word(pair) & 0xfff)).collect();
                (!sum == word(&[*low, *high])).then_some(Channels { pulses_us, is_failsafe: false })
            }
            (Self::Crsf, [0xc8 | 0xee, 24, checked @ .., crc])
                if checked[0] == CRSF_CHANNELS && crc8(CRSF_POLYNOMIAL, checked) == *crc =>
            {
                Some(Channels { pulses_us: unpack(&checked[1..]), is_failsafe: false })
            }
            _ => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Channels {
    /// As servo pulses: 1500 is the middle.
    pub pulses_us: Vec<f64>,
    /// Whether the receiver says that it has lost the transmitter.
    pub is_failsafe: bool,
}

/// Sixteen channels of 11 bits, the least significant first, whose middle is 992.
fn unpack(packed: &[u8]) -> Vec<f64> {
    let bit = |index: usize| u16::from(packed[index / 8] >> (index % 8) & 1);
    let ticks = (0..16).map(|channel| (0..11).map(|place| bit(11 * channel + place) << place).sum::<u16>());
    ticks.map(|ticks| 1500.0 + (f64::from(ticks) - 992.0) * 0.625).collect()
}

pub struct Decoder {
    protocol: Protocol,
    unread: Vec<u8>,
}

impl Decoder {
    pub fn new(protocol: Protocol) -> Self {
        Self { protocol, unread: Vec::new() }
    }

    /// The frames that these bytes complete. Noise and frames of other kinds are passed over.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<Channels> {
        self.unread.extend(bytes);
        let (length, mut at, mut frames) = (self.protocol.frame_bytes(), 0, Vec::new());
        while let Some(frame) = self.unread.get(at..at + length) {
            let channels = self.protocol.decode(frame);
            at += if channels.is_some() { length } else { 1 };
            frames.extend(channels);
        }
        self.unread.drain(..at);
        frames
    }
}
