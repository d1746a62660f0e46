//! Carries whole messages, once and in order, in pieces over packets that may be lost but are never reordered.
//!
//! Each lane repeats its piece until the other end asks for the next (the alternating bit protocol). There are several,
//! so that an urgent message can pass between the pieces of a long one.

use super::squeeze::{MOST_TEXT_BYTES, Squeezer};

pub const LANES: usize = 3;
const PIECE_BYTES: usize = 160;
const LANE_BITS: u8 = 0b11;
const ODD: u8 = 0b100;
const LAST: u8 = 0b1000;

/// What every poll and answer carries.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Cargo {
    /// Bit n is set if the sender waits for an odd piece on lane n.
    pub acks: u8,
    /// A byte of flags and then the data, or nothing.
    pub piece: Vec<u8>,
}

#[derive(Default)]
struct Outgoing {
    squeezer: Squeezer,
    unacknowledged: Vec<u8>,
    is_odd: bool,
}

#[derive(Default)]
struct Incoming {
    squeezer: Squeezer,
    so_far: Vec<u8>,
    wants_odd: bool,
}

/// One end's lanes, both ways.
#[derive(Default)]
pub struct Lanes {
    outgoing: [Outgoing; LANES],
    incoming: [Incoming; LANES],
}

impl Lanes {
    /// Whether the last message on the lane has arrived.
    pub fn is_free(&self, lane: usize) -> bool {
        self.outgoing[lane].unacknowledged.is_empty()
    }

    /// Gives a free lane its next message. False if that takes more than `most_bytes`.
    pub fn load(&mut self, lane: usize, text: &str, most_bytes: usize) -> bool {
        let lane = &mut self.outgoing[lane];
        lane.unacknowledged = lane.squeezer.squeeze(text, most_bytes).unwrap_or_default();
        !lane.unacknowledged.is_empty()
    }

    /// Whether a lane has more to send after its present piece.
    pub fn is_long(&self, lane: usize) -> bool {
        self.outgoing[lane].unacknowledged.len() > PIECE_BYTES
    }

    /// With the present piece of `lane`, which must not be free.
    pub fn cargo(&self, lane: Option<usize>) -> Cargo {
        let acks = self.incoming.iter().rev().fold(0, |acks, lane| acks << 1 | u8::from(lane.wants_odd));
        let piece = lane.map(|lane| {
            let Outgoing { unacknowledged, is_odd, .. } = &self.outgoing[lane];
            let flags = lane as u8 | if *is_odd { ODD } else { 0 } | if self.is_long(lane) { 0 } else { LAST };
            [flags].into_iter().chain(unacknowledged.iter().copied().take(PIECE_BYTES)).collect()
        });
        Cargo { acks, piece: piece.unwrap_or_default() }
    }

    /// The message that this cargo completes, if any.
    pub fn unload(&mut self, cargo: &Cargo) -> Option<String> {
        for (index, lane) in self.outgoing.iter_mut().enumerate() {
            if !lane.unacknowledged.is_empty() && (cargo.acks >> index & 1 == 1) != lane.is_odd {
                lane.unacknowledged.drain(..PIECE_BYTES.min(lane.unacknowledged.len()));
                lane.is_odd = !lane.is_odd;
            }
        }
        let (flags, data) = cargo.piece.split_first()?;
        let lane = self.incoming.get_mut(usize::from(flags & LANE_BITS))?;
        if (flags & ODD != 0) != lane.wants_odd {
            return None;
        }
        lane.wants_odd = !lane.wants_odd;
        if lane.so_far.len() < 2 * MOST_TEXT_BYTES {
            lane.so_far.extend_from_slice(data);
        }
        (flags & LAST != 0).then(|| lane.squeezer.expand(&std::mem::take(&mut lane.so_far))).flatten()
    }
}
