//! Chooses which record goes next.
//!
//! Nothing can overtake what is already in the socket. So the bulk (pictures and backlog) in flight is held to what the
//! link carries in a round trip and a quarter of a second, and notices and live telemetry pass it by. Within the bulk, the
//! summary of the pictures that had to wait goes first.

use std::collections::{BTreeMap, VecDeque};

use leadline_protocol::wire::{LinkClockMs, Packet};

use crate::outbox::{Lane, Numbers, Parcel};

const LEAST_WINDOW_BYTES: usize = 16 << 10;
const MOST_WINDOW_BYTES: usize = 4 << 20;
const TOLERATED_QUEUEING_MS: u64 = 250;
/// For each of notices and live telemetry.
const MOST_SMALL_IN_FLIGHT: usize = 128;
/// A record is taken for lost once one that was sent this much later has been acknowledged.
const OVERTAKEN_BY_MS: u64 = 5_000;
/// How long to wait for any acknowledgement, on top of the time that the largest message takes at the slowest rate.
const STUCK_MS: u64 = 30_000;
const SLOWEST_BYTES_PER_MS: u64 = 1;
const MOST_FETCHED: usize = 512;
const MOST_PASSED_OVER: usize = 4;
const MOST_QUEUED_BYTES: usize = 32 << 20;

struct Flight {
    sent_ms: LinkClockMs,
    bytes: usize,
    /// The lane that it took, or `None` for bulk.
    lane: Option<Lane>,
    /// A notice is kept, so that it goes first again if it is lost.
    notice: Option<Parcel>,
}

/// Each record that is owed is in exactly one of the queues, `in_flight` or `on_disk`.
#[derive(Default)]
pub struct Dispatch {
    owed: Numbers,
    notices: VecDeque<Parcel>,
    telemetry: VecDeque<Parcel>,
    pictures: VecDeque<Parcel>,
    fetched: VecDeque<Parcel>,
    in_flight: BTreeMap<u64, Flight>,
    on_disk: Numbers,
    /// Copies of the latest pictures to have joined the backlog.
    passed_over: VecDeque<Parcel>,
    /// Copies of the backlog's most novel pictures.
    summary: VecDeque<Parcel>,
    /// The backlog is taken in rounds, so a record that the station never acknowledges cannot block the rest.
    cursor: u64,
    window_bytes: usize,
    quickest_round_trip_ms: Option<u64>,
    acknowledged_ms: LinkClockMs,
    /// When the latest-sent of the acknowledged records was sent.
    delivered_until_ms: LinkClockMs,
    /// How far live pictures are ahead of the backlog, while both are waiting. They share the window equally.
    picture_lead_bytes: i64,
}

impl Dispatch {
    pub fn new(owed: Numbers) -> Self {
        Self { on_disk: owed.clone(), owed, window_bytes: LEAST_WINDOW_BYTES, ..Self::default() }
    }

    pub fn owed(&self) -> &Numbers {
        &self.owed
    }

    pub fn add_live(&mut self, parcel: Parcel) {
        self.owed.insert([parcel.seq; 2]);
        let (queue, most) = match parcel.lane {
            Lane::Notice => (&mut self.notices, 256),
            Lane::Telemetry => (&mut self.telemetry, 64),
            Lane::Picture => (&mut self.pictures, 4),
        };
        queue.push_back(parcel);
        // What has waited too long is no longer live, and joins the backlog.
        while queue.len() > most || queue.iter().map(|parcel| parcel.bytes().len()).sum::<usize>() > MOST_QUEUED_BYTES {
            if let Some(old) = queue.pop_front() {
                self.on_disk.insert([old.seq; 2]);
                self.passed_over.extend((old.lane == Lane::Picture).then_some(old));
                self.passed_over.drain(..self.passed_over.len().saturating_sub(MOST_PASSED_OVER));
            }
        }
    }

    pub fn take_passed_over(&mut self) -> Option<Parcel> {
        self.passed_over.pop_front()
    }

    pub fn add_novel(&mut self, picture: Parcel, members: &[u64]) {
        self.summary.push_back(picture);
        self.summary.retain(|parcel| members.contains(&parcel.seq) && self.owed.contains(parcel.seq));
    }

    /// The part of the backlog to read from disk next, if it is time to.
    pub fn wanted(&self) -> Option<Vec<u64>> {
        if !self.fetched.is_empty() || self.on_disk.is_empty() {
            return None;
        }
        let start = if self.on_disk.last() < Some(self.cursor) { 0 } else { self.cursor };
        Some(self.on_disk.starting_at(start).take(MOST_FETCHED).collect())
    }

    pub fn add_fetched(&mut self, parcel: Parcel) {
        if self.on_disk.contains(parcel.seq) {
            self.on_disk.remove([parcel.seq; 2]);
            self.cursor = parcel.seq + 1;
            self.fetched.push_back(parcel);
        }
    }

    /// `may_overtake` is false while the backlog is being read, to keep its share of the window for it.
    pub fn next(&mut self, now_ms: LinkClockMs, may_overtake: bool) -> Option<Packet> {
        let (parcel, lane) = self.next_small().or_else(|| Some((self.next_bulk(may_overtake)?, None)))?;
        let notice = (parcel.lane == Lane::Notice).then(|| parcel.clone());
        self.in_flight.insert(parcel.seq, Flight { sent_ms: now_ms, bytes: parcel.bytes().len(), lane, notice });
        Some(parcel.packet)
    }

    fn next_small(&mut self) -> Option<(Parcel, Option<Lane>)> {
        [(Lane::Notice, &mut self.notices), (Lane::Telemetry, &mut self.telemetry)].into_iter().find_map(
            |(lane, queue)| {
                let flying = || self.in_flight.values().filter(|flight| flight.lane == Some(lane)).count();
                Some((queue.pop_front_if(|_| flying() < MOST_SMALL_IN_FLIGHT)?, Some(lane)))
            },
        )
    }

    fn next_bulk(&mut self, may_overtake: bool) -> Option<Parcel> {
        if self.bulk_in_flight_bytes() >= self.window_bytes {
            return None;
        }
        if let Some(parcel) = self.next_of_summary() {
            return Some(parcel);
        }
        let backlog_waits = !self.fetched.is_empty() || !may_overtake;
        let contested = backlog_waits && !self.pictures.is_empty();
        let picture_goes = !self.pictures.is_empty() && (!backlog_waits || self.picture_lead_bytes <= 0);
        let parcel = if picture_goes { self.pictures.pop_front() } else { self.fetched.pop_front() }?;
        let change = parcel.bytes().len() as i64 * if picture_goes { 1 } else { -1 };
        self.picture_lead_bytes = if contested { self.picture_lead_bytes + change } else { 0 };
        Some(parcel)
    }

    /// It stays in the summary until it is acknowledged, so that it goes first again if it is lost.
    fn next_of_summary(&mut self) -> Option<Parcel> {
        let parcel = self.summary.iter().find(|parcel| !self.in_flight.contains_key(&parcel.seq))?.clone();
        self.on_disk.remove([parcel.seq; 2]);
        self.fetched.retain(|other| other.seq != parcel.seq);
        Some(parcel)
    }

    fn bulk_in_flight_bytes(&self) -> usize {
        self.in_flight.values().filter(|flight| flight.lane.is_none()).map(|flight| flight.bytes).sum()
    }

    /// Sending again into a connection that is merely slow would choke it, so a stuck one is replaced instead.
    pub fn is_stuck(&self, now_ms: LinkClockMs) -> bool {
        let Some(oldest_ms) = self.in_flight.values().map(|flight| flight.sent_ms).min() else { return false };
        let largest_bytes = self.in_flight.values().map(|flight| flight.bytes as u64).max().unwrap_or(0);
        now_ms > oldest_ms.max(self.acknowledged_ms) + STUCK_MS + largest_bytes / SLOWEST_BYTES_PER_MS
    }

    pub fn acknowledge(&mut self, now_ms: LinkClockMs, ranges: &[[u64; 2]]) {
        for &range in ranges {
            self.owed.remove(range);
            self.on_disk.remove(range);
        }
        for queue in [&mut self.notices, &mut self.telemetry, &mut self.pictures, &mut self.summary, &mut self.fetched]
        {
            queue.retain(|parcel| self.owed.contains(parcel.seq));
        }
        // An idle window says nothing about the link, so it must not grow.
        let window_in_use = 2 * self.bulk_in_flight_bytes() >= self.window_bytes;
        for (_, flight) in self.in_flight.extract_if(.., |&seq, _| !self.owed.contains(seq)) {
            self.acknowledged_ms = now_ms;
            self.delivered_until_ms = self.delivered_until_ms.max(flight.sent_ms);
            let round_trip_ms = now_ms.saturating_sub(flight.sent_ms);
            let quickest_ms = self.quickest_round_trip_ms.map_or(round_trip_ms, |known| known.min(round_trip_ms));
            self.quickest_round_trip_ms = Some(quickest_ms);
            if flight.lane.is_some() {
                continue;
            }
            if round_trip_ms > quickest_ms + TOLERATED_QUEUEING_MS {
                self.window_bytes = self.window_bytes.saturating_sub(flight.bytes / 2).max(LEAST_WINDOW_BYTES);
            } else if window_in_use {
                self.window_bytes = (self.window_bytes + flight.bytes / 2).min(MOST_WINDOW_BYTES);
            }
        }
    }

    pub fn recall_overtaken(&mut self) {
        self.recall(self.delivered_until_ms.saturating_sub(OVERTAKEN_BY_MS));
    }

    /// Takes back what was sent before `before_ms` and is still not acknowledged, to send it again.
    fn recall(&mut self, before_ms: LinkClockMs) {
        let lost: Vec<_> = self.in_flight.extract_if(.., |_, flight| flight.sent_ms < before_ms).collect();
        for (seq, flight) in lost {
            match flight.notice {
                Some(parcel) => self.add_live(parcel),
                None => self.on_disk.insert([seq; 2]),
            }
        }
    }

    /// The next connection may take quite another path.
    pub fn connection_lost(&mut self) {
        self.recall(LinkClockMs::MAX);
        self.window_bytes = LEAST_WINDOW_BYTES;
        self.quickest_round_trip_ms = None;
    }
}
