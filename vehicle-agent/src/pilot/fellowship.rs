//! The pilot's dealings with its peers: what it tells them, and what of theirs it logs.

use leadline_protocol::{
    Entry, Event, Severity, VehicleId,
    fleet::{FleetReport, PeerState},
    objects::Find,
};

use super::Pilot;
use crate::peers::{Envelope, Fact, Node};

const REPORT_S: f64 = 2.0;

pub struct Fellowship {
    pub node: Node,
    /// How many of the journal's facts have been looked at for the log.
    logged: usize,
    finds: u32,
    since_report_s: f64,
    has_told_of_full: bool,
}

impl Fellowship {
    pub fn new(mut node: Node, members: &[VehicleId]) -> Self {
        members.iter().for_each(|member| node.expect(member));
        Self { node, logged: 0, finds: 0, since_report_s: REPORT_S, has_told_of_full: false }
    }

    /// For a new search, whose facts it may have heard before it had any use for them.
    pub fn read_afresh(&mut self) {
        (self.logged, self.finds) = (0, 0);
    }
}

impl Pilot {
    /// Hands the find back if there are no peers to tell.
    pub fn publish_find(&mut self, find: Box<Find>) -> Option<Box<Find>> {
        let search = self.search.as_ref().map(|part| part.id().clone());
        let Some(fellowship) = &mut self.fellowship else { return Some(find) };
        if fellowship.node.journal().is_full() {
            return Some(find);
        }
        fellowship.node.publish(Fact::Find { search, find });
        None
    }

    /// Call it after each step. Adds to the log's entries, and returns what is to be sent.
    pub fn talk(&mut self, step_s: f64, entries: &mut Vec<Entry>) -> Vec<Envelope> {
        self.log_news(entries);
        let Some(own) = self.peer_state() else { return Vec::new() };
        let Some(fellowship) = &mut self.fellowship else { return Vec::new() };
        let envelopes = fellowship.node.step(step_s, &own);
        fellowship.since_report_s += step_s;
        if fellowship.since_report_s >= REPORT_S {
            fellowship.since_report_s = 0.0;
            let (lost, seen_share) = self.search.as_ref().map(|part| part.tidings()).unwrap_or_default();
            entries.push(Entry::Fleet(Box::new(FleetReport { own, peers: fellowship.node.peers(), lost, seen_share })));
        }
        envelopes
    }

    fn log_news(&mut self, entries: &mut Vec<Entry>) {
        let Some(fellowship) = &mut self.fellowship else { return };
        let (journal, search) = (fellowship.node.journal(), self.search.as_ref().map(|part| part.id()));
        for fact in journal.facts()[fellowship.logged..].iter().filter(|fact| fact.search() == search) {
            match fact {
                Fact::Find { find, .. } => {
                    fellowship.finds += 1;
                    entries.push(Entry::Find(find.clone()));
                }
                Fact::Allotment(allotment) => entries.push(Entry::Allotment(Box::new(allotment.clone()))),
                Fact::Track { .. } | Fact::Finished { .. } => {}
            }
        }
        fellowship.logged = journal.facts().len();
        if journal.is_full() && !std::mem::replace(&mut fellowship.has_told_of_full, true) {
            let message =
                "The record that the vehicles share is full, so this one passes on nothing new. Restart them.";
            entries.push(Entry::Event(Event::new(Severity::Alarm, "peers_full", message)));
        }
    }

    fn peer_state(&self) -> Option<PeerState> {
        let (fellowship, readings) = (self.fellowship.as_ref()?, self.readings);
        Some(PeerState {
            mode: self.mode(),
            position: readings.position,
            heading_deg: readings.heading_deg,
            velocity_m_s: readings.velocity_m_s.map(Into::into),
            depth_m: readings.depth_m,
            battery_pct: readings.battery_pct,
            length_m: self.hull.length_m,
            search: self.search_status(),
            finds: fellowship.finds,
            hears: fellowship.node.connected().cloned().collect(),
        })
    }
}
