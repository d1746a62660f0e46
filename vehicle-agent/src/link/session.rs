//! The link protocol as a state machine. It is handed the time and what arrives, and is polled for what to do.

use std::collections::VecDeque;

use leadline_protocol::wire::{self, Downlink, LinkClockMs, PROTOCOL_VERSION, Packet, Uplink};
use leadline_protocol::{CommandId, StreamId, VehicleInfo};
use serde::Deserialize;

use super::dispatch::Dispatch;
use super::{Effect, Hearing, News, Order, Request};
use crate::outbox::Parcel;

const HEARTBEAT_MS: u64 = 1_000;
const HANDSHAKE_MS: u64 = 15_000;
/// The station speaks every two seconds at least, even while a picture holds up our heartbeats.
const SILENCE_MS: u64 = 10_000;
const FIRST_RETRY_MS: u64 = 250;
const LONGEST_RETRY_MS: u64 = 4_000;
const FETCH_RETRY_MS: u64 = 1_000;

#[derive(Debug, Clone, Copy)]
enum State {
    Waiting { until_ms: LinkClockMs },
    Connecting { since_ms: LinkClockMs },
    Greeting { since_ms: LinkClockMs },
    Open { heard_ms: LinkClockMs, heartbeat_due_ms: LinkClockMs },
}

pub struct Session {
    vehicle: VehicleInfo,
    stream: Option<StreamId>,
    state: State,
    dispatch: Dispatch,
    hearing: Hearing,
    effects: VecDeque<Effect>,
    retry_ms: u64,
    /// When the unanswered fetch was asked for.
    fetching_since_ms: Option<LinkClockMs>,
    next_fetch_ms: LinkClockMs,
    /// So that an hour of the same failure is logged once.
    last_complaint: String,
}

impl Session {
    /// It connects once it has been given a [`News::Stream`].
    pub fn new(vehicle: VehicleInfo) -> Self {
        Self {
            vehicle,
            stream: None,
            state: State::Waiting { until_ms: 0 },
            dispatch: Dispatch::default(),
            hearing: Hearing::default(),
            effects: VecDeque::new(),
            retry_ms: FIRST_RETRY_MS,
            fetching_since_ms: None,
            next_fetch_ms: 0,
            last_complaint: String::new(),
        }
    }

    pub fn started_at(self, start_ms: LinkClockMs) -> Self {
        Self { hearing: Hearing::since(start_ms), ..self }
    }

    pub fn hearing(&self) -> Hearing {
        self.hearing
    }

    /// The serial radio counts as a link for the failsafes.
    pub fn heard_by_radio(&mut self, now_ms: LinkClockMs, operator_age_ms: Option<u64>) {
        if let Some(age_ms) = operator_age_ms {
            self.hearing.hear_operator(now_ms, age_ms);
        }
        self.hearing.hear_station(now_ms);
    }

    /// A picture that the link had no room for, to show to a [`super::Curator`]. There is none while it keeps up.
    pub fn take_passed_over(&mut self) -> Option<(StreamId, Parcel)> {
        let picture = self.dispatch.take_passed_over()?;
        Some((self.stream.clone()?, picture))
    }

    pub fn is_open(&self) -> bool {
        matches!(self.state, State::Open { .. })
    }

    /// How many records the station has not acknowledged.
    pub fn backlog(&self) -> u64 {
        self.dispatch.owed().count()
    }

    pub fn outbox_said(&mut self, now_ms: LinkClockMs, news: News) {
        match news {
            News::Stream { id, owed } => {
                // A connection carries the one stream that its hello named.
                self.disconnected(now_ms, "the outbox moved to another stream");
                self.stream = Some(id);
                self.dispatch = Dispatch::new(owed);
                self.fetching_since_ms = None;
            }
            News::Committed(parcels) => parcels.into_iter().for_each(|parcel| self.dispatch.add_live(parcel)),
            News::Novel { stream, picture, members } if self.stream.as_ref() == Some(&stream) => {
                self.dispatch.add_novel(picture, &members);
            }
            News::Novel { .. } | News::Deferred { .. } => {}
            News::Fetched(parcels) => {
                self.fetching_since_ms = None;
                self.next_fetch_ms = if parcels.is_empty() { now_ms + FETCH_RETRY_MS } else { now_ms };
                parcels.into_iter().for_each(|parcel| self.dispatch.add_fetched(parcel));
            }
        }
    }

    pub fn connected(&mut self, now_ms: LinkClockMs) {
        if let (State::Connecting { .. }, Some(stream)) = (self.state, self.stream.clone()) {
            self.state = State::Greeting { since_ms: now_ms };
            let vehicle = self.vehicle.clone();
            self.say(&Uplink::Hello { protocol: PROTOCOL_VERSION, vehicle, stream, clock_ms: now_ms });
        }
    }

    pub fn disconnected(&mut self, now_ms: LinkClockMs, cause: &str) {
        if matches!(self.state, State::Waiting { .. }) {
            return;
        }
        self.complain(format!("No link to the station ({cause}). The vehicle goes on, and keeps trying."));
        self.state = State::Waiting { until_ms: now_ms + self.retry_ms };
        self.retry_ms = (2 * self.retry_ms).min(LONGEST_RETRY_MS);
        self.dispatch.connection_lost();
        self.hearing.drop_stick();
        self.effects.retain(|effect| !matches!(effect, Effect::Send(_)));
        self.effects.push_back(Effect::Disconnect);
    }

    pub fn received(&mut self, now_ms: LinkClockMs, text: &str) {
        match &mut self.state {
            State::Waiting { .. } | State::Connecting { .. } => return,
            State::Greeting { .. } => {}
            State::Open { heard_ms, .. } => *heard_ms = now_ms,
        }
        let was_open = self.is_open();
        match wire::decode(text) {
            Ok(Downlink::Welcome { protocol }) => self.welcomed(now_ms, protocol),
            Ok(Downlink::Heartbeat) => self.retry_ms = FIRST_RETRY_MS,
            Ok(Downlink::Attendance { operator_age_ms }) => self.hearing.hear_operator(now_ms, operator_age_ms),
            Ok(Downlink::Stick { stick, deadline_ms }) => self.hearing.hear_stick(now_ms, stick, deadline_ms),
            Ok(Downlink::Ack { ranges }) => self.acknowledged(now_ms, ranges),
            Ok(Downlink::Command { id, deadline_ms, command }) => {
                self.effects.push_back(Effect::Command(Order { id, deadline_ms, action: Ok(command) }));
            }
            Ok(Downlink::Fix(fix)) => self.effects.push_back(Effect::Fix(fix)),
            Ok(Downlink::Problem { message, fatal: false }) => self.complain(format!("The station says: {message}")),
            Ok(Downlink::Problem { message, fatal: true }) => self.turned_away(now_ms, &format!("it says: {message}")),
            Err(error) => self.not_understood(text, &error.to_string()),
        }
        // A welcome does not count, or the link would be back a moment before the news of the operator is.
        if was_open && self.is_open() {
            self.hearing.hear_station(now_ms);
        }
    }

    /// Call it until it returns `None`, after every input and at least ten times a second.
    pub fn poll(&mut self, now_ms: LinkClockMs) -> Option<Effect> {
        if self.effects.is_empty() {
            self.keep_time(now_ms);
        }
        self.effects.pop_front().or_else(|| self.next_transfer(now_ms))
    }

    fn keep_time(&mut self, now_ms: LinkClockMs) {
        match self.state {
            State::Waiting { until_ms } if now_ms >= until_ms && self.stream.is_some() => {
                self.state = State::Connecting { since_ms: now_ms };
                self.effects.push_back(Effect::Connect);
            }
            State::Connecting { since_ms } | State::Greeting { since_ms } if now_ms > since_ms + HANDSHAKE_MS => {
                self.disconnected(now_ms, "it did not answer");
            }
            State::Open { heard_ms, heartbeat_due_ms } if now_ms >= heartbeat_due_ms => {
                if now_ms > heard_ms + SILENCE_MS {
                    return self.disconnected(now_ms, "it fell silent");
                }
                if self.dispatch.is_stuck(now_ms) {
                    return self.disconnected(now_ms, "it has stopped acknowledging records");
                }
                self.dispatch.recall_overtaken();
                self.state = State::Open { heard_ms, heartbeat_due_ms: now_ms + HEARTBEAT_MS };
                self.say(&Uplink::Heartbeat { clock_ms: now_ms, backlog: self.backlog() });
            }
            _ => {}
        }
    }

    fn next_transfer(&mut self, now_ms: LinkClockMs) -> Option<Effect> {
        let stream = self.stream.as_ref().filter(|_| self.is_open())?;
        if self.fetching_since_ms.is_none()
            && now_ms >= self.next_fetch_ms
            && let Some(numbers) = self.dispatch.wanted()
        {
            self.fetching_since_ms = Some(now_ms);
            return Some(Effect::Outbox(Request::Fetch { stream: stream.clone(), numbers }));
        }
        let may_overtake = self.fetching_since_ms.is_none_or(|since_ms| now_ms > since_ms + FETCH_RETRY_MS);
        self.dispatch.next(now_ms, may_overtake).map(Effect::Send)
    }

    fn welcomed(&mut self, now_ms: LinkClockMs, protocol: u32) {
        if protocol != PROTOCOL_VERSION {
            let cause = format!("it speaks protocol {protocol} and this agent {PROTOCOL_VERSION}; upgrade the older");
            self.turned_away(now_ms, &cause);
        } else if !self.is_open() {
            tracing::info!(vehicle = %self.vehicle.id, backlog = self.backlog(), "Connected to the station.");
            self.last_complaint.clear();
            self.state = State::Open { heard_ms: now_ms, heartbeat_due_ms: now_ms };
        }
    }

    fn turned_away(&mut self, now_ms: LinkClockMs, cause: &str) {
        self.retry_ms = LONGEST_RETRY_MS;
        self.disconnected(now_ms, cause);
    }

    fn acknowledged(&mut self, now_ms: LinkClockMs, mut ranges: Vec<[u64; 2]>) {
        // The outbox may already hold newer records, which no acknowledgement can rightly cover.
        let newest = self.dispatch.owed().last().unwrap_or(0);
        ranges.iter_mut().for_each(|[_, last]| *last = newest.min(*last));
        ranges.retain(|&range| self.dispatch.owed().overlaps(range));
        if let Some(stream) = self.stream.clone().filter(|_| !ranges.is_empty()) {
            self.dispatch.acknowledge(now_ms, &ranges);
            self.effects.push_back(Effect::Outbox(Request::Release { stream, ranges }));
        }
    }

    fn not_understood(&mut self, text: &str, cause: &str) {
        #[derive(Deserialize)]
        struct Envelope {
            r#type: String,
            id: CommandId,
        }
        match wire::decode(text) {
            Ok(Envelope { r#type, id }) if r#type == "command" => {
                self.effects.push_back(Effect::Command(Order::not_understood(id, cause)));
            }
            _ => self.complain(format!("Ignored a message from the station: {cause}")),
        }
    }

    fn say(&mut self, message: &Uplink) {
        match wire::encode(message) {
            Ok(text) => self.effects.push_back(Effect::Send(Packet::Text(text))),
            Err(error) => self.complain(format!("Cannot write a message to the station: {error}")),
        }
    }

    fn complain(&mut self, complaint: String) {
        if complaint != self.last_complaint {
            tracing::warn!(vehicle = %self.vehicle.id, "{complaint}");
            self.last_complaint = complaint;
        }
    }
}
