//! The vehicle's end. It speaks only in answer to the station.

use leadline_protocol::wire::{self, LinkClockMs, PROTOCOL_VERSION, Uplink};
use leadline_protocol::{StreamId, VehicleInfo};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::ear::Ear;
use super::lanes::{LANES, Lanes};
use super::message::{read_orders, write_uplink};
use super::packet::{Nonces, Packet, Sealed};
use super::tray::{OTHER, TELEMETRY, Tray, URGENT};
use super::{JOIN_SLOTS, SILENCE_MS, airtime_ms, join_slot_ms};
use crate::{link::Order, outbox::Parcel, runtime::FleetKey};

/// A larger plan or find waits for the websocket.
const MOST_OTHER_BYTES: usize = 4096;

/// What the station has said.
#[derive(Debug, Clone, PartialEq)]
pub enum Call {
    /// It comes ahead of any order in the same poll.
    Contact {
        operator_age_ms: Option<u64>,
    },
    Order(Order),
}

#[derive(Default)]
struct Session {
    nonces: Nonces,
    heard_ms: LinkClockMs,
    /// Of the last poll.
    count: u32,
    /// Whether the station has the hello, and so knows which vehicle this is.
    is_greeted: bool,
    is_active: bool,
    lanes: Lanes,
    /// The record on each lane.
    loaded: [Option<(StreamId, u64)>; LANES],
    was_urgent: bool,
    was_telemetry: bool,
}

enum Reply {
    Join(Nonces),
    Answer,
}

pub struct Remote {
    vehicle: VehicleInfo,
    stream: Option<StreamId>,
    baud: u32,
    ear: Ear,
    chance: Pcg64Mcg,
    tray: Tray,
    session: Option<Session>,
    /// Its last join, with the time. Anyone can replay an invitation, so only a poll ends the session before.
    proposed: Option<(Nonces, LinkClockMs)>,
    /// With the time when it is due.
    reply: Option<(Reply, LinkClockMs)>,
    /// When its last frame will have left the port.
    free_ms: LinkClockMs,
}

impl Remote {
    /// `seed` must differ at each start: that is what makes a recording of an earlier run worthless.
    pub fn new(vehicle: VehicleInfo, key: FleetKey, baud: u32, seed: u64) -> Self {
        Self {
            vehicle,
            stream: None,
            baud,
            ear: Ear::new(key),
            chance: Pcg64Mcg::seed_from_u64(seed),
            tray: Tray::default(),
            session: None,
            proposed: None,
            reply: None,
            free_ms: 0,
        }
    }

    /// The stream for its hello. It joins once it has one.
    pub fn set_stream(&mut self, stream: StreamId) {
        self.stream = Some(stream);
    }

    /// Shows it a new record.
    pub fn offer(&mut self, stream: &StreamId, parcel: &Parcel) {
        self.tray.offer(stream, parcel);
    }

    /// The station has these by the websocket.
    pub fn release(&mut self, stream: &StreamId, ranges: &[[u64; 2]]) {
        self.tray.release(stream, ranges);
    }

    /// Why the radio is no link, as a sentence.
    pub fn fault(&self, now_ms: LinkClockMs) -> Option<String> {
        let unheard = || "It hears the station, which has not yet heard it.".to_owned();
        let is_linked = self.session.as_ref().is_some_and(|session| session.is_greeted);
        (!is_linked).then(|| self.ear.fault(now_ms).unwrap_or_else(unheard))
    }

    /// Call it every few milliseconds, with or without bytes, and then [`Self::transmit`].
    pub fn receive(&mut self, now_ms: LinkClockMs, bytes: &[u8]) -> Vec<Call> {
        self.session.take_if(|session| now_ms > session.heard_ms + SILENCE_MS);
        self.proposed.take_if(|(_, since_ms)| now_ms > *since_ms + SILENCE_MS);
        let mut calls = Vec::new();
        for sealed in self.ear.listen(now_ms, bytes) {
            match &sealed.packet {
                Packet::Invite { nonce, roster } => self.invited(now_ms, *nonce, roster),
                Packet::Poll { .. } => calls.extend(self.polled(now_ms, &sealed).into_iter().flatten()),
                Packet::Join { .. } | Packet::Answer { .. } => {}
            }
        }
        calls
    }

    /// The frame to send now, if any. `backlog` counts the records in the outbox.
    pub fn transmit(&mut self, now_ms: LinkClockMs, backlog: u64) -> Option<Vec<u8>> {
        let (reply, _) = self.reply.take_if(|(_, due_ms)| now_ms >= self.free_ms.max(*due_ms))?;
        let (packet, nonces) = match reply {
            Reply::Join(nonces) => (Packet::Join { nonce: nonces.vehicle }, Nonces { vehicle: 0, ..nonces }),
            Reply::Answer => {
                let session = self.session.as_mut()?;
                (session.answer(&mut self.tray, now_ms, backlog), session.nonces)
            }
        };
        let frame = packet.seal(&self.ear.key, nonces);
        self.free_ms = now_ms + airtime_ms(self.baud, frame.len());
        Some(frame)
    }

    fn invited(&mut self, now_ms: LinkClockMs, station: u64, roster: &[u16]) {
        self.reply = None;
        let mut own = self.session.iter().map(|session| session.nonces).chain(self.proposed.map(|(nonces, _)| nonces));
        if self.stream.is_some() && !own.any(|nonces| roster.contains(&nonces.badge())) {
            let nonces = Nonces { station, vehicle: self.chance.random() };
            let wait_ms = self.chance.random_range(0..JOIN_SLOTS) * join_slot_ms(self.baud);
            (self.proposed, self.reply) = (Some((nonces, now_ms)), Some((Reply::Join(nonces), now_ms + wait_ms)));
        }
    }

    fn polled(&mut self, now_ms: LinkClockMs, sealed: &Sealed) -> Option<Vec<Call>> {
        let Packet::Poll { count, is_active, operator_age_ms, ref cargo } = sealed.packet else { return None };
        // Whoever this is for, the turn for any earlier reply has passed.
        self.reply = None;
        if let Some((nonces, _)) = self.proposed.take_if(|(nonces, _)| sealed.is_proved(&self.ear.key, *nonces)) {
            self.session = self.greeting(now_ms, nonces);
        }
        let is_fresh =
            |session: &&mut Session| count > session.count && sealed.is_proved(&self.ear.key, session.nonces);
        let session = self.session.as_mut().filter(is_fresh)?;
        (session.count, session.heard_ms, session.is_active) = (count, now_ms, is_active);
        let message = session.lanes.unload(cargo).unwrap_or_default();
        session.is_greeted |= session.lanes.is_free(URGENT);
        self.reply = Some((Reply::Answer, now_ms));
        let contact = session.is_greeted.then_some(Call::Contact { operator_age_ms });
        Some(contact.into_iter().chain(read_orders(&message).map(Call::Order)).collect())
    }

    fn greeting(&self, clock_ms: LinkClockMs, nonces: Nonces) -> Option<Session> {
        let (vehicle, stream) = (self.vehicle.clone(), self.stream.as_ref()?);
        let hello = Uplink::Hello { protocol: PROTOCOL_VERSION, vehicle, stream: stream.clone(), clock_ms };
        let mut session = Session { nonces, ..Session::default() };
        session.lanes.load(URGENT, &write_uplink(stream, &wire::encode(&hello).ok()?), usize::MAX).then_some(session)
    }
}

impl Session {
    fn answer(&mut self, tray: &mut Tray, clock_ms: LinkClockMs, backlog: u64) -> Packet {
        for lane in (0..LANES).filter(|&lane| self.lanes.is_free(lane)) {
            if let Some((stream, seq)) = self.loaded[lane].take() {
                tray.release(&stream, &[[seq; 2]]);
            }
        }
        // What is urgent has every other turn, so that a storm of alarms does not hide where the vehicle is.
        let [first, second] = if self.was_telemetry { [OTHER, TELEMETRY] } else { [TELEMETRY, OTHER] };
        let order = if self.was_urgent { [first, second, URGENT] } else { [URGENT, first, second] };
        let lane = order.into_iter().find(|&lane| !self.lanes.is_free(lane) || self.load(tray, lane));
        self.was_urgent = lane == Some(URGENT);
        if !self.was_urgent {
            self.was_telemetry = lane == Some(TELEMETRY);
        }
        let is_waiting = |lane| self.is_active && tray.next(lane).is_some();
        let has_more = is_waiting(URGENT) || is_waiting(OTHER) || (0..LANES).any(|lane| self.lanes.is_long(lane));
        Packet::Answer { count: self.count, has_more, clock_ms, backlog, cargo: self.lanes.cargo(lane) }
    }

    /// Only when the lane's turn has come, so that telemetry is as fresh as can be.
    fn load(&mut self, tray: &mut Tray, lane: usize) -> bool {
        let most_bytes = if lane == OTHER { MOST_OTHER_BYTES } else { usize::MAX };
        while let Some(item) = tray.next(lane).filter(|_| self.is_active) {
            let (stream, seq) = (item.stream.clone(), item.seq);
            if self.lanes.load(lane, &item.text, most_bytes) {
                self.loaded[lane] = Some((stream, seq));
                return true;
            }
            tray.release(&stream, &[[seq; 2]]);
        }
        false
    }
}
