//! When the station may speak again.

use crate::radio::{airtime_ms, frame::MOST_FRAME_BYTES};

/// A radio gathers about this many bytes from its port before it sends any.
const RADIO_PACKET_BYTES: usize = 100;
/// For the radios, their USB adapters and the vehicle's computer.
const TURNAROUND_MS: u64 = 200;
/// On top of a radio packet's time, the longest pause within an answer.
const PAUSE_MS: u64 = 40;

pub struct Floor {
    baud: u32,
    /// When all that has been said would be over at this baud rate, however fast the line really is.
    paced_ms: u64,
    /// Until when an answer may yet come or go on.
    awaited_ms: u64,
    /// Noise cannot hold the floor beyond this.
    latest_ms: u64,
}

impl Floor {
    pub fn new(baud: u32) -> Self {
        Self { baud, paced_ms: 0, awaited_ms: 0, latest_ms: 0 }
    }

    pub fn is_free(&self, now_ms: u64) -> bool {
        now_ms >= self.paced_ms.max(self.awaited_ms).min(self.latest_ms)
    }

    /// `delay_ms` is how long an answer may be put off.
    pub fn speak(&mut self, now_ms: u64, bytes: usize, delay_ms: u64) {
        let held_bytes = bytes.min(RADIO_PACKET_BYTES) + RADIO_PACKET_BYTES;
        self.paced_ms = now_ms + airtime_ms(self.baud, bytes);
        self.awaited_ms = self.paced_ms + airtime_ms(self.baud, held_bytes) + TURNAROUND_MS + delay_ms;
        self.latest_ms = self.awaited_ms + airtime_ms(self.baud, MOST_FRAME_BYTES);
    }

    pub fn hear(&mut self, now_ms: u64, bytes: usize) {
        self.paced_ms += airtime_ms(self.baud, bytes);
        self.awaited_ms = self.awaited_ms.max(now_ms + airtime_ms(self.baud, RADIO_PACKET_BYTES) + PAUSE_MS);
    }

    /// The answer is in.
    pub fn reclaim(&mut self) {
        self.awaited_ms = 0;
    }
}
