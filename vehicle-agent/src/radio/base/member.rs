//! The station's side of one vehicle's session.

use std::collections::VecDeque;

use leadline_protocol::VehicleId;
use leadline_protocol::wire::{self, PROTOCOL_VERSION, Uplink};

use super::{Report, Urgency};
use crate::radio::lanes::Lanes;
use crate::radio::message::read_uplink;
use crate::radio::packet::{Nonces, Packet};

/// The least time between polls when nothing but telemetry waits.
const ACTIVE_POLL_MS: u64 = 200;
const STANDBY_POLL_MS: u64 = 1_000;
/// After this many polls with no answer, it waits its turn like any other, so that it cannot silence the rest.
const MOST_PRESSING_MISSES: u32 = 4;
const URGENCIES: [Urgency; 2] = [Urgency::Emergency, Urgency::Ordinary];

#[derive(Default)]
pub struct Member {
    pub nonces: Nonces,
    /// Absent until its hello is in.
    pub vehicle: Option<VehicleId>,
    pub is_active: bool,
    pub heard_ms: u64,
    pub polled_ms: u64,
    /// Of the last poll.
    pub count: u32,
    answered_count: u32,
    has_more: bool,
    lanes: Lanes,
    /// By urgency, which is also the lane. Each has the time by which it must set out.
    queues: [VecDeque<(String, u64)>; 2],
}

impl Member {
    pub fn new(nonces: Nonces, now_ms: u64) -> Self {
        Self { nonces, heard_ms: now_ms, ..Self::default() }
    }

    pub fn enqueue(&mut self, urgency: Urgency, text: String, until_ms: u64) {
        self.queues[urgency as usize].push_back((text, until_ms));
    }

    /// Of what it should be polled for out of turn.
    pub fn urgency(&self) -> Option<Urgency> {
        self.waiting().filter(|_| self.count - self.answered_count < MOST_PRESSING_MISSES)
    }

    pub fn is_due(&self, now_ms: u64) -> bool {
        let interval_ms = if self.is_active { ACTIVE_POLL_MS } else { STANDBY_POLL_MS };
        self.has_more || self.vehicle.is_none() || self.waiting().is_some() || now_ms >= self.polled_ms + interval_ms
    }

    /// Whether an answer to this poll would be news.
    pub fn awaits(&self, count: u32) -> bool {
        count > self.answered_count && count <= self.count
    }

    pub fn poll(&mut self, now_ms: u64, operator_age_ms: Option<u64>) -> Packet {
        (self.count, self.polled_ms) = (self.count + 1, now_ms);
        for (lane, queue) in self.queues.iter_mut().enumerate() {
            queue.retain(|(_, until_ms)| now_ms <= *until_ms);
            if let Some((text, _)) = queue.pop_front_if(|_| self.lanes.is_free(lane)) {
                self.lanes.load(lane, &text, usize::MAX);
            }
        }
        let cargo = self.lanes.cargo((0..self.queues.len()).find(|&lane| !self.lanes.is_free(lane)));
        Packet::Poll { count: self.count, is_active: self.is_active, operator_age_ms, cargo }
    }

    pub fn hear(&mut self, now_ms: u64, answer: &Packet) -> Vec<Report> {
        let Packet::Answer { count, has_more, clock_ms, backlog, ref cargo } = *answer else { return Vec::new() };
        (self.answered_count, self.heard_ms, self.has_more) = (count, now_ms, has_more);
        let message = self.lanes.unload(cargo);
        let news = message.as_deref().and_then(read_uplink).map(|(stream, json)| match self.vehicle.clone() {
            Some(vehicle) => Report::Record { vehicle, stream, json: json.to_owned() },
            None => self.greet(json),
        });
        news.into_iter()
            .chain(self.vehicle.clone().map(|vehicle| Report::Heard { vehicle, clock_ms, backlog }))
            .collect()
    }

    fn greet(&mut self, hello: &str) -> Report {
        match wire::decode(hello) {
            Ok(Uplink::Hello { protocol: PROTOCOL_VERSION, vehicle, stream, clock_ms }) => {
                self.vehicle = Some(vehicle.id.clone());
                Report::Joined { vehicle: Box::new(vehicle), stream, clock_ms }
            }
            _ => Report::TurnedAway(format!(
                "A vehicle on the radio does not speak protocol version {PROTOCOL_VERSION}. Upgrade the older of the two."
            )),
        }
    }

    fn waiting(&self) -> Option<Urgency> {
        let is_busy = |lane: usize| !self.lanes.is_free(lane) || !self.queues[lane].is_empty();
        URGENCIES.into_iter().find(|&urgency| is_busy(urgency as usize))
    }
}
