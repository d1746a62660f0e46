//! The records that the radio would send: the newest of those that the station does not yet have.
//!
//! They stay in the outbox, and go again by the websocket. The station keeps one record for each number.

use std::collections::VecDeque;

use leadline_protocol::wire::{self, Packet, Uplink};
use leadline_protocol::{Entry, Severity, StreamId};

use super::{message::write_uplink, squeeze::MOST_TEXT_BYTES};
use crate::outbox::Parcel;

pub const URGENT: usize = 0;
pub const TELEMETRY: usize = 1;
pub const OTHER: usize = 2;

/// Each shelf's lane and how many it holds, the first to go first: outcomes, alarms, warnings, telemetry, the rest.
const SHELVES: [(usize, usize); 5] = [(URGENT, 64), (URGENT, 32), (URGENT, 32), (TELEMETRY, 1), (OTHER, 32)];

pub struct Item {
    pub stream: StreamId,
    pub seq: u64,
    pub text: String,
}

#[derive(Default)]
pub struct Tray([VecDeque<Item>; SHELVES.len()]);

impl Tray {
    pub fn offer(&mut self, stream: &StreamId, parcel: &Parcel) {
        let Packet::Text(json) = &parcel.packet else { return };
        let Some(Ok(Uplink::Record(record))) = (json.len() < MOST_TEXT_BYTES).then(|| wire::decode(json)) else {
            return;
        };
        let index = match record.entry {
            Entry::Outcome(_) => 0,
            Entry::Event(event) if event.severity == Severity::Alarm => 1,
            Entry::Event(event) if event.severity == Severity::Warning => 2,
            Entry::Telemetry(_) => 3,
            Entry::Event(_) | Entry::Plan(_) | Entry::Find(_) | Entry::Allotment(_) => 4,
            Entry::Frame(_) | Entry::Scan(_) | Entry::Fleet(_) => return,
        };
        let shelf = &mut self.0[index];
        if shelf.len() >= SHELVES[index].1 {
            shelf.pop_front();
        }
        shelf.push_back(Item { stream: stream.clone(), seq: parcel.seq, text: write_uplink(stream, json) });
    }

    /// It stays until it is released, in case the session ends with it half sent.
    pub fn next(&self, lane: usize) -> Option<&Item> {
        self.0.iter().zip(SHELVES).filter(|(_, (its_lane, _))| *its_lane == lane).find_map(|(shelf, _)| shelf.front())
    }

    pub fn release(&mut self, stream: &StreamId, ranges: &[[u64; 2]]) {
        let is_released = |item: &Item| {
            item.stream == *stream && ranges.iter().any(|&[first, last]| (first..=last).contains(&item.seq))
        };
        self.0.iter_mut().for_each(|shelf| shelf.retain(|item| !is_released(item)));
    }
}
