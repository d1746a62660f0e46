//! A stream in memory, which keeps the operator in touch while the disk cannot be written.
//!
//! It has an id of its own because its numbers would be forgotten in a restart.

use std::collections::BTreeMap;

use leadline_protocol::StreamId;

use crate::outbox::{Draft, Lane, Numbers, Parcel};

pub struct Spare {
    pub stream: StreamId,
    pub owed: Numbers,
    parcels: BTreeMap<u64, Parcel>,
    bytes: usize,
    next_seq: u64,
}

impl Spare {
    pub fn new(stream: StreamId) -> Self {
        Self { stream, owed: Numbers::default(), parcels: BTreeMap::new(), bytes: 0, next_seq: 1 }
    }

    /// Pictures give way to telemetry, and telemetry to notices.
    pub fn has_room(&self, lane: Lane) -> bool {
        self.bytes
            < match lane {
                Lane::Picture => 8 << 20,
                Lane::Telemetry => 24 << 20,
                Lane::Notice => 32 << 20,
            }
    }

    pub fn push(&mut self, draft: &Draft) -> Option<Parcel> {
        let parcel = draft.numbered(self.next_seq).ok()?;
        self.next_seq += 1;
        self.bytes += parcel.bytes().len();
        self.owed.insert([parcel.seq; 2]);
        self.parcels.insert(parcel.seq, parcel.clone());
        Some(parcel)
    }

    pub fn read(&self, seq: u64) -> Option<Parcel> {
        self.parcels.get(&seq).cloned()
    }

    pub fn release(&mut self, ranges: &[[u64; 2]]) {
        for &[first, last] in ranges.iter().filter(|[first, last]| first <= last) {
            self.owed.remove([first, last]);
            let released = self.parcels.extract_if(first..=last, |_, _| true);
            self.bytes -= released.map(|(_, parcel)| parcel.bytes().len()).sum::<usize>();
        }
    }
}
