//! One half-duplex channel at 9,600 baud, in simulated time, with a station and its vehicles on it.

use std::collections::VecDeque;

use leadline_agent::link::Order;
use leadline_agent::outbox::{Draft, Parcel};
use leadline_agent::radio::{Base, Call, Remote, Report, Urgency};
use leadline_agent::runtime::FleetKey;
use leadline_protocol::{Action, CommandId, CommandOutcome, Entry, MissionId, StreamId, VehicleId};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::json;

pub const BAUD: u32 = 9600;
const TICK_MS: u64 = 5;
const BYTE_US: u64 = 10_000_000 / BAUD as u64;
/// A radio sends what it has gathered once that is this much, or its port falls quiet.
const PACKET_BYTES: usize = 100;
/// The radios and their USB adapters.
const DELAY_US: u64 = 20_000;

pub fn key(text: &str) -> FleetKey {
    FleetKey::new(&format!("the key that is called {text}")).unwrap()
}

pub struct Boat {
    pub id: VehicleId,
    pub remote: Remote,
    pub is_in_range: bool,
    /// Every record that it has made, with the time.
    pub made: Vec<(Parcel, u64)>,
    pub orders: Vec<Order>,
    pub contacts: usize,
}

impl Boat {
    pub fn new(number: usize, key: FleetKey, seed: u64) -> Self {
        let id = format!("boat-{number}");
        let hull = json!({"kind": "a", "length_m": 1, "cruise_speed_m_s": 1, "max_speed_m_s": 2, "turn_radius_m": 0});
        let info = serde_json::from_value(json!({"id": id, "name": "Båt", "driver": "test", "hull": hull})).unwrap();
        let mut remote = Remote::new(info, key, BAUD, seed);
        remote.set_stream(StreamId::from_bits(1));
        Self { id: id.parse().unwrap(), remote, is_in_range: true, made: Vec::new(), orders: Vec::new(), contacts: 0 }
    }

    pub fn record(&mut self, now_ms: u64, entry: Entry) {
        let draft = Draft::new(1_800_000_000_000 + now_ms as i64, MissionId::from_bits(0x5d1e_0c7a_93b2_f846), entry);
        let parcel = draft.numbered(self.made.len() as u64 + 1).unwrap();
        self.remote.offer(&StreamId::from_bits(1), &parcel);
        self.made.push((parcel, now_ms));
    }
}

pub struct Air {
    pub base: Base,
    pub boats: Vec<Boat>,
    pub now_ms: u64,
    /// The chance that a byte is changed, dropped or followed by a stray one.
    pub byte_errors: f64,
    /// The chance that a radio's packet is not heard at all.
    pub packet_loss: f64,
    /// All but [`Report::Heard`], with the time.
    pub reports: Vec<(Report, u64)>,
    pub answers_heard: usize,
    /// Every frame sent, with its sender: 0 is the station, and the boats count from 1.
    pub tape: Vec<(usize, Vec<u8>)>,
    /// Frames that began while another was going out.
    pub overlaps: usize,
    pub chance: Pcg64Mcg,
    busy_until_us: u64,
    /// For each listener, bytes and when they come out of its port.
    arriving: Vec<VecDeque<(u64, u8)>>,
}

impl Air {
    pub fn new(boats: usize, seed: u64) -> Self {
        let mut chance = Pcg64Mcg::seed_from_u64(seed);
        Self {
            base: Base::new(key("ours"), BAUD, chance.random()),
            boats: (0..boats).map(|number| Boat::new(number, key("ours"), chance.random())).collect(),
            now_ms: 0,
            byte_errors: 0.0,
            packet_loss: 0.0,
            reports: Vec::new(),
            answers_heard: 0,
            tape: Vec::new(),
            overlaps: 0,
            chance,
            busy_until_us: 0,
            arriving: vec![VecDeque::new(); boats + 1],
        }
    }

    pub fn linked(boats: usize, seed: u64) -> Self {
        let mut air = Self::new(boats, seed);
        air.until(|air| air.boats.iter().all(|boat| boat.contacts > 0));
        air
    }

    pub fn order(&mut self, boat: usize, urgency: Urgency, id: u64, action: Action) -> Order {
        let order = Order { id: CommandId::from_bits(id), deadline_ms: 1_800_000_000_000 + id, action: Ok(action) };
        self.base.send(&self.boats[boat].id, urgency, std::slice::from_ref(&order), u64::MAX);
        order
    }

    pub fn run(&mut self, duration_ms: u64) {
        (0..duration_ms / TICK_MS).for_each(|_| self.tick());
    }

    /// How long it took.
    pub fn until(&mut self, holds: impl Fn(&Self) -> bool) -> u64 {
        let start_ms = self.now_ms;
        while !holds(self) {
            assert!(self.now_ms < start_ms + 600_000, "gave up waiting");
            self.tick();
        }
        self.now_ms - start_ms
    }

    /// The JSON of a boat's records at the station, with the time.
    pub fn records(&self, boat: usize) -> impl DoubleEndedIterator<Item = (&str, u64)> {
        self.reports.iter().filter_map(move |(report, at_ms)| match report {
            Report::Record { vehicle, json, .. } if *vehicle == self.boats[boat].id => Some((json.as_str(), *at_ms)),
            _ => None,
        })
    }

    fn tick(&mut self) {
        self.now_ms += TICK_MS;
        let (now_ms, bytes) = (self.now_ms, self.arrived(0));
        for report in self.base.receive(now_ms, &bytes) {
            if let Report::Joined { vehicle, .. } = &report {
                self.base.set_active(&vehicle.id, true);
            }
            match report {
                Report::Heard { .. } => self.answers_heard += 1,
                _ => self.reports.push((report, now_ms)),
            }
        }
        if let Some(frame) = self.base.transmit(now_ms, Some(1200)) {
            self.broadcast(0, frame);
        }
        for index in 0..self.boats.len() {
            let (bytes, boat) = (self.arrived(index + 1), &mut self.boats[index]);
            let calls = boat.remote.receive(now_ms, &bytes);
            // The disk is slower than the radio, so an outcome misses the answer to the poll that brought its command.
            let frame = boat.remote.transmit(now_ms, 7);
            for call in calls {
                match call {
                    Call::Contact { operator_age_ms } => boat.contacts += usize::from(operator_age_ms == Some(1200)),
                    Call::Order(order) => {
                        boat.record(
                            now_ms,
                            Entry::Outcome(CommandOutcome { command: order.id.clone(), refusal: None }),
                        );
                        boat.orders.push(order);
                    }
                }
            }
            if let Some(frame) = frame {
                self.broadcast(index + 1, frame);
            }
        }
    }

    fn arrived(&mut self, listener: usize) -> Vec<u8> {
        let (now_us, arriving) = (self.now_ms * 1000, &mut self.arriving[listener]);
        std::iter::from_fn(|| arriving.pop_front_if(|(at_us, _)| *at_us <= now_us)).map(|(_, byte)| byte).collect()
    }

    fn broadcast(&mut self, sender: usize, frame: Vec<u8>) {
        let is_in_range = |party: usize| party == 0 || self.boats[party - 1].is_in_range;
        let listeners = (0..self.arriving.len()).filter(|&party| party != sender && is_in_range(party));
        let listeners: Vec<_> = listeners.filter(|_| is_in_range(sender)).collect();
        let now_us = self.now_ms * 1000;
        if now_us < self.busy_until_us {
            self.overlaps += 1;
            self.arriving.iter_mut().flatten().for_each(|(_, byte)| *byte ^= 0x55);
            return;
        }
        self.busy_until_us = now_us + frame.len() as u64 * BYTE_US;
        for listener in listeners {
            let mut at_us = now_us + DELAY_US + frame.len().min(PACKET_BYTES) as u64 * BYTE_US;
            for packet in frame.chunks(PACKET_BYTES) {
                let is_lost = self.chance.random_bool(self.packet_loss);
                for &byte in packet {
                    at_us += BYTE_US;
                    let (stray, is_hit) = (self.chance.random(), self.chance.random_bool(self.byte_errors));
                    let heard = [&[][..], &[stray], &[byte, stray], &[byte]];
                    let heard = heard[if is_hit { self.chance.random_range(0..3) } else { 3 }];
                    self.arriving[listener].extend(heard.iter().filter(|_| !is_lost).map(|&byte| (at_us, byte)));
                }
            }
        }
        self.tape.push((sender, frame));
    }
}
