//! One vehicle's end of the peer network.

use std::collections::{BTreeMap, VecDeque};

use leadline_planning::geodesy::distance_m;
use leadline_protocol::{
    LatLon, VehicleId,
    fleet::{MAX_FLEET, Peer, PeerState},
};

use super::{
    Body, CARRIED_S, Content, Envelope, Fact, Message, RESEND_S,
    journal::{Journal, Origin},
    table::{Acquaintance, Word},
};

const DISCOVERY_S: f64 = 2.0;
/// A connected peer is told this often. In a crowd it is less often, so that the radio's load is bounded.
const TELL_S: f64 = 1.0;
const TELLINGS_PER_S: f64 = 10.0;
/// But one within this many hull lengths is told quickly, so that the two can keep apart.
const NEAR_LENGTHS: f64 = 20.0;
const TELL_NEAR_S: f64 = 0.4;
/// Likewise for one that is reached by carriers, and replies.
const TELL_CARRIED_S: f64 = 4.0;
pub const MOST_CARRIED: usize = 256;

pub struct Node {
    origin: Origin,
    now_s: f64,
    count: u64,
    position: Option<LatLon>,
    discovered_s: Option<f64>,
    known: BTreeMap<VehicleId, Acquaintance>,
    /// Each with the time at which it was made.
    carried: VecDeque<(f64, Message)>,
    journal: Journal,
    outgoing: Vec<Envelope>,
}

impl Node {
    /// `run` must differ each time that the vehicle starts.
    pub fn new(vehicle: VehicleId, run: u64) -> Self {
        let (now_s, count, position, discovered_s, known, carried, journal, outgoing) = Default::default();
        Self {
            origin: Origin { vehicle, run },
            now_s,
            count,
            position,
            discovered_s,
            known,
            carried,
            journal,
            outgoing,
        }
    }

    pub fn id(&self) -> &VehicleId {
        &self.origin.vehicle
    }

    /// Makes a vehicle a destination of updates, though it may never have been heard.
    pub fn expect(&mut self, vehicle: &VehicleId) {
        if vehicle != self.id() && !self.known.contains_key(vehicle) && self.known.len() < 2 * MAX_FLEET {
            self.known.insert(vehicle.clone(), Acquaintance::default());
        }
    }

    pub fn journal(&self) -> &Journal {
        &self.journal
    }

    pub fn publish(&mut self, fact: Fact) {
        self.journal.add(&self.origin, fact);
    }

    pub fn connected(&self) -> impl Iterator<Item = &VehicleId> {
        self.known.iter().filter(|(_, known)| known.is_connected(self.now_s)).map(|(vehicle, _)| vehicle)
    }

    /// The newest state of each vehicle that has been heard of, with its age.
    pub fn states(&self) -> impl Iterator<Item = (&VehicleId, f64, &PeerState)> {
        self.words().map(|(vehicle, word)| (vehicle, self.now_s - word.time_s, &word.state))
    }

    pub fn peers(&self) -> Vec<Peer> {
        let peer = |(vehicle, Word { state, time_s, via }): (&VehicleId, &Word)| Peer {
            vehicle: vehicle.clone(),
            age_s: self.now_s - time_s,
            via: via.clone(),
            state: state.clone(),
        };
        self.words().map(peer).collect()
    }

    pub fn carried(&self) -> usize {
        self.carried.len()
    }

    fn words(&self) -> impl Iterator<Item = (&VehicleId, &Word)> {
        self.known.iter().filter_map(|(vehicle, known)| Some((vehicle, known.word.as_ref()?)))
    }

    /// Any answer leaves with the next step.
    pub fn receive(&mut self, envelope: Envelope) {
        let kind = u8::from(envelope.is_datagram());
        let Envelope { from, to, run, count, body, .. } = envelope;
        if to.is_some_and(|to| to != *self.id()) {
            return;
        }
        self.expect(&from);
        let Some(sender) = self.known.get_mut(&from) else { return };
        if !sender.hops.pass(run, kind, count) {
            return;
        }
        let was_connected = sender.is_connected(self.now_s);
        sender.heard_s = Some(self.now_s);
        match body {
            // Once connected, the updates themselves show that each hears the other.
            Body::Discover if !was_connected => self.post(Some(from), Body::Here),
            Body::Discover | Body::Here => {}
            Body::Message(message) if !(0.0..CARRIED_S).contains(&message.age_s) => {}
            Body::Message(message) if message.destination == *self.id() => self.read(*message, from),
            Body::Message(message) if message.source == from => self.carry(*message),
            // It has had its two hops.
            Body::Message(_) => {}
        }
    }

    /// Moves its clock on, and returns what is to be sent. `state` is the vehicle's own.
    pub fn step(&mut self, step_s: f64, state: &PeerState) -> Vec<Envelope> {
        self.now_s += step_s;
        self.position = state.position;
        if self.discovered_s.is_none_or(|then_s| self.now_s - then_s >= DISCOVERY_S) {
            self.discovered_s = Some(self.now_s);
            self.post(None, Body::Discover);
        }
        for (made_s, message) in std::mem::take(&mut self.carried) {
            let age_s = self.now_s - made_s;
            if age_s >= CARRIED_S {
                continue;
            }
            if self.is_connected(&message.destination) {
                self.post(Some(message.destination.clone()), Body::Message(Box::new(Message { age_s, ..message })));
            } else {
                self.carried.push_back((made_s, message));
            }
        }
        for vehicle in self.due_to_be_told(state) {
            if let Some(known) = self.known.get_mut(&vehicle) {
                (known.told_s, known.has_replied) = (Some(self.now_s), known.is_connected(self.now_s));
            }
            self.send(vehicle, Content::Info { state: state.clone(), journal: self.journal.digest() });
        }
        std::mem::take(&mut self.outgoing)
    }

    fn is_connected(&self, vehicle: &VehicleId) -> bool {
        self.known.get(vehicle).is_some_and(|known| known.is_connected(self.now_s))
    }

    fn due_to_be_told(&self, own: &PeerState) -> Vec<VehicleId> {
        let crowd = self.connected().count();
        let is_near = |known: &Acquaintance| {
            let places = own.position.zip(known.word.as_ref().and_then(|word| word.state.position));
            places.is_some_and(|(here, there)| distance_m(here, there) < NEAR_LENGTHS * own.length_m)
        };
        let is_due = |known: &Acquaintance| {
            let since_s = known.told_s.map_or(f64::INFINITY, |told_s| self.now_s - told_s);
            if known.is_connected(self.now_s) {
                since_s >= TELL_S.max(crowd as f64 / TELLINGS_PER_S) || (since_s >= TELL_NEAR_S && is_near(known))
            } else {
                crowd > 0 && since_s >= if known.has_replied { TELL_CARRIED_S.max(crowd as f64) } else { RESEND_S }
            }
        };
        self.known.iter().filter(|(_, known)| is_due(known)).map(|(vehicle, _)| vehicle.clone()).collect()
    }

    fn read(&mut self, Message { source, run, count, age_s, content, .. }: Message, from: VehicleId) {
        self.expect(&source);
        let Some(known) = self.known.get_mut(&source) else { return };
        if !known.messages.pass(run, content.kind(), count) {
            return;
        }
        known.has_replied = true;
        match content {
            Content::Info { state, journal } => {
                let (via, hears) = ((from != source).then_some(from), state.hears.clone());
                let is_carried = via.is_some();
                known.word = Some(Word { state, time_s: self.now_s - age_s, via });
                hears.iter().for_each(|vehicle| self.expect(vehicle));
                if journal.facts > 0 && journal != self.journal.digest() && !self.journal.is_full() {
                    self.send(source, Content::Query { have: self.journal.tallies() });
                } else if is_carried {
                    self.send(source, Content::Receipt);
                }
            }
            Content::Query { have } => {
                let batches = self.journal.beyond(&have);
                if !batches.is_empty() {
                    self.send(source, Content::Facts { batches });
                }
            }
            Content::Facts { batches } => batches.into_iter().for_each(|batch| self.journal.take(batch)),
            Content::Receipt => {}
        }
    }

    /// When the queue is full, the oldest goes.
    fn carry(&mut self, message: Message) {
        let name = |message: &Message| (message.source.clone(), message.destination.clone(), message.content.kind());
        let newer = name(&message);
        self.carried.retain(|(_, kept)| name(kept) != newer);
        if self.carried.len() == MOST_CARRIED {
            self.carried.pop_front();
        }
        self.carried.push_back((self.now_s - message.age_s, message));
    }

    /// Straight to a connected peer, and otherwise as a copy to each of them.
    fn send(&mut self, destination: VehicleId, content: Content) {
        let hops = match self.is_connected(&destination) {
            true => vec![destination.clone()],
            false => self.connected().cloned().collect(),
        };
        let Origin { vehicle: source, run } = self.origin.clone();
        let message = Box::new(Message { source, destination, run, count: self.count + 1, age_s: 0.0, content });
        hops.into_iter().for_each(|hop| self.post(Some(hop), Body::Message(message.clone())));
    }

    fn post(&mut self, to: Option<VehicleId>, body: Body) {
        self.count += 1;
        let Origin { vehicle: from, run } = self.origin.clone();
        self.outgoing.push(Envelope { from, to, run, count: self.count, position: self.position, body });
    }
}
