//! The station's end. It decides who speaks, and never sends until the last exchange is over, so nothing queues in a
//! radio.

mod floor;
mod member;

use leadline_protocol::{StreamId, VehicleId, VehicleInfo, wire::LinkClockMs};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use self::{floor::Floor, member::Member};
use super::frame::Deframer;
use super::message::write_orders;
use super::packet::{Nonces, Packet, Sealed};
use super::{JOIN_SLOTS, SILENCE_MS, join_slot_ms};
use crate::{link::Order, runtime::FleetKey};

const MOST_VEHICLES: usize = 8;
/// Between invitations: with no vehicle, after one that somebody answered, and otherwise.
const INVITE_ALONE_MS: u64 = 1_000;
const INVITE_AGAIN_MS: u64 = 2_000;
const INVITE_MS: u64 = 4_000;

#[derive(Debug, Clone, PartialEq)]
pub enum Report {
    /// It takes the place of any earlier session of that vehicle.
    Joined {
        vehicle: Box<VehicleInfo>,
        stream: StreamId,
        clock_ms: LinkClockMs,
    },
    Heard {
        vehicle: VehicleId,
        clock_ms: LinkClockMs,
        backlog: u64,
    },
    /// `json` is just what the websocket would carry.
    Record {
        vehicle: VehicleId,
        stream: StreamId,
        json: String,
    },
    Lost(VehicleId),
    /// A sentence about a vehicle that has the key.
    TurnedAway(String),
}

/// Messages of one urgency arrive in the order of sending.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    Emergency,
    Ordinary,
}

/// Its times are milliseconds on any clock that never steps.
pub struct Base {
    key: FleetKey,
    baud: u32,
    chance: Pcg64Mcg,
    deframer: Deframer,
    floor: Floor,
    members: Vec<Member>,
    /// The nonce of the last invitation, and those of the joins that it has had, so that none counts twice.
    invitation: Option<(u64, Vec<u64>)>,
    invite_due_ms: u64,
    /// The poll that is out. `None` after an invitation.
    asked: Option<(Nonces, u32)>,
    was_out_of_turn: bool,
}

impl Base {
    /// `seed` must differ at each start: that is what makes a recording of an earlier run worthless.
    pub fn new(key: FleetKey, baud: u32, seed: u64) -> Self {
        Self {
            key,
            baud,
            chance: Pcg64Mcg::seed_from_u64(seed),
            deframer: Deframer::default(),
            floor: Floor::new(baud),
            members: Vec::new(),
            invitation: None,
            invite_due_ms: 0,
            asked: None,
            was_out_of_turn: false,
        }
    }

    /// An active vehicle sends its records. One that is not only answers.
    pub fn set_active(&mut self, vehicle: &VehicleId, is_active: bool) {
        self.member(vehicle).into_iter().for_each(|member| member.is_active = is_active);
    }

    /// The orders arrive together or not at all. They are dropped if they have not set out by `until_ms`.
    pub fn send(&mut self, vehicle: &VehicleId, urgency: Urgency, orders: &[Order], until_ms: u64) {
        self.member(vehicle).into_iter().for_each(|member| member.enqueue(urgency, write_orders(orders), until_ms));
    }

    /// Ends a session. The vehicle may join again.
    pub fn dismiss(&mut self, vehicle: &VehicleId) {
        self.members.retain(|member| member.vehicle.as_ref() != Some(vehicle));
    }

    /// Call it every few milliseconds, with or without bytes, and then [`Self::transmit`].
    pub fn receive(&mut self, now_ms: u64, bytes: &[u8]) -> Vec<Report> {
        let silent = self.members.extract_if(.., |member| now_ms > member.heard_ms + SILENCE_MS);
        let mut reports: Vec<_> = silent.filter_map(|member| member.vehicle.map(Report::Lost)).collect();
        if bytes.is_empty() {
            return reports;
        }
        self.floor.hear(now_ms, bytes.len());
        if self.asked.is_none() {
            // Even a garble may be two vehicles that chose one slot.
            self.invite_due_ms = self.invite_due_ms.min(now_ms + INVITE_AGAIN_MS);
        }
        for sealed in self.deframer.feed(bytes).into_iter().filter_map(|body| Sealed::read(body).ok()) {
            match sealed.packet {
                Packet::Join { nonce } => self.admit(now_ms, nonce, &sealed),
                Packet::Answer { count, .. } => reports.extend(self.answered(now_ms, count, &sealed)),
                Packet::Invite { .. } | Packet::Poll { .. } => {}
            }
        }
        reports
    }

    /// The frame to send now, if any.
    pub fn transmit(&mut self, now_ms: u64, operator_age_ms: Option<u64>) -> Option<Vec<u8>> {
        if !self.floor.is_free(now_ms) {
            return None;
        }
        let pressing = self.members.iter().enumerate();
        let pressing = pressing.filter_map(|(index, member)| Some((member.urgency()?, member.polled_ms, index))).min();
        let due = self.members.iter().enumerate().filter(|(_, member)| member.is_due(now_ms));
        let due = due.min_by_key(|(_, member)| member.polled_ms).map(|(index, _)| index);
        // An ordinary command has every other turn, so that a long one leaves room for the other vehicles.
        let chosen = match pressing {
            Some((urgency, _, index)) if urgency == Urgency::Emergency || !self.was_out_of_turn => Some(index),
            _ if now_ms >= self.invite_due_ms => return Some(self.invite(now_ms)),
            _ => due.or(pressing.map(|(.., index)| index)),
        }?;
        self.was_out_of_turn = !self.was_out_of_turn && pressing.is_some();
        let member = &mut self.members[chosen];
        let frame = member.poll(now_ms, operator_age_ms).seal(&self.key, member.nonces);
        self.asked = Some((member.nonces, member.count));
        self.floor.speak(now_ms, frame.len(), 0);
        Some(frame)
    }

    fn member(&mut self, vehicle: &VehicleId) -> Option<&mut Member> {
        self.members.iter_mut().find(|member| member.vehicle.as_ref() == Some(vehicle))
    }

    fn invite(&mut self, now_ms: u64) -> Vec<u8> {
        let (nonce, roster) = (self.chance.random(), self.members.iter().map(|member| member.nonces.badge()).collect());
        let frame = Packet::Invite { nonce, roster }.seal(&self.key, Nonces::default());
        (self.invitation, self.asked, self.was_out_of_turn) = (Some((nonce, Vec::new())), None, false);
        self.invite_due_ms = now_ms + if self.members.is_empty() { INVITE_ALONE_MS } else { INVITE_MS };
        self.floor.speak(now_ms, frame.len(), (JOIN_SLOTS - 1) * join_slot_ms(self.baud));
        frame
    }

    fn admit(&mut self, now_ms: u64, vehicle: u64, join: &Sealed) {
        if let Some((station, admitted)) = &mut self.invitation
            && self.members.len() < MOST_VEHICLES
            && !admitted.contains(&vehicle)
            && join.is_proved(&self.key, Nonces { station: *station, vehicle: 0 })
        {
            admitted.push(vehicle);
            self.members.push(Member::new(Nonces { station: *station, vehicle }, now_ms));
        }
    }

    fn answered(&mut self, now_ms: u64, count: u32, answer: &Sealed) -> Vec<Report> {
        let is_sender = |member: &&mut Member| member.awaits(count) && answer.is_proved(&self.key, member.nonces);
        let Some(member) = self.members.iter_mut().find(is_sender) else { return Vec::new() };
        let nonces = member.nonces;
        if self.asked == Some((nonces, count)) {
            self.floor.reclaim();
        }
        let reports = member.hear(now_ms, &answer.packet);
        for report in &reports {
            match report {
                Report::Joined { vehicle, .. } => {
                    self.members.retain(|other| other.nonces == nonces || other.vehicle.as_ref() != Some(&vehicle.id));
                }
                Report::TurnedAway(_) => self.members.retain(|other| other.nonces != nonces),
                _ => {}
            }
        }
        reports
    }
}
