//! What the fleet has found and done: a list of facts for each run of each vehicle, which only grows.
//!
//! A list is always passed on from its start. So whoever knows that some ground was worked also knows what was found on
//! it, and if its finder is lost with neither told, that ground is worked again.

use std::collections::BTreeMap;

use leadline_protocol::{LatLon, Polygon, SearchId, VehicleId, fleet::Allotment, objects::Find};
use serde::{Deserialize, Serialize};

/// A journal takes no more than this, which is some ten thousand finds.
const MOST_BYTES: usize = 64 << 20;
/// One answer stops growing at this. The rest is asked for next time.
const ANSWER_BYTES: usize = 64 << 10;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fact {
    Find {
        search: Option<SearchId>,
        find: Box<Find>,
    },
    /// A stretch of a tour was flown.
    Track {
        search: SearchId,
        points: Vec<LatLon>,
        width_m: f64,
    },
    /// A tour was finished, so what it left of its region cannot be seen.
    Finished {
        search: SearchId,
        region: Vec<Polygon>,
    },
    Allotment(Allotment),
}

impl Fact {
    pub fn search(&self) -> Option<&SearchId> {
        match self {
            Self::Find { search, .. } => search.as_ref(),
            Self::Track { search, .. } | Self::Finished { search, .. } => Some(search),
            Self::Allotment(allotment) => Some(&allotment.search),
        }
    }

    fn bytes(&self) -> usize {
        serde_json::to_vec(self).map_or(0, |json| json.len())
    }
}

/// Whose list it is.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Origin {
    pub vehicle: VehicleId,
    pub run: u64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub origin: Origin,
    pub facts: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    pub origin: Origin,
    /// The place of the first fact in its list.
    pub from: usize,
    pub facts: Vec<Fact>,
}

/// Two journals that know as many facts may still know different ones, which the hash shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest {
    pub facts: usize,
    pub hash: u32,
}

#[derive(Default)]
pub struct Journal {
    /// In the order that they were learnt.
    facts: Vec<Fact>,
    /// Indices into those.
    lists: BTreeMap<Origin, Vec<usize>>,
    hash: u32,
    bytes: usize,
}

impl Journal {
    /// In the order that they were learnt.
    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub fn is_full(&self) -> bool {
        self.bytes >= MOST_BYTES
    }

    pub fn digest(&self) -> Digest {
        Digest { facts: self.facts.len(), hash: self.hash }
    }

    pub fn tallies(&self) -> Vec<Tally> {
        self.lists.iter().map(|(origin, list)| Tally { origin: origin.clone(), facts: list.len() }).collect()
    }

    pub fn add(&mut self, origin: &Origin, fact: Fact) {
        if self.is_full() {
            return;
        }
        let list = self.lists.entry(origin.clone()).or_default();
        let name = format!("{} {} {}", origin.vehicle, origin.run, list.len());
        self.hash = self.hash.wrapping_add(crc32fast::hash(name.as_bytes()));
        self.bytes += fact.bytes();
        list.push(self.facts.len());
        self.facts.push(fact);
    }

    /// Takes the facts that come next in their list.
    pub fn take(&mut self, Batch { origin, from, facts }: Batch) {
        let Some(known) = self.lists.get(&origin).map_or(0, Vec::len).checked_sub(from) else { return };
        facts.into_iter().skip(known).for_each(|fact| self.add(&origin, fact));
    }

    /// The first of the facts that another journal lacks.
    pub fn beyond(&self, have: &[Tally]) -> Vec<Batch> {
        let mut bytes = 0;
        let batch = |(origin, list): (&Origin, &Vec<usize>)| {
            let from = have.iter().find(|tally| tally.origin == *origin).map_or(0, |tally| tally.facts);
            let fits = |fact: &&Fact| {
                let before = bytes;
                bytes += fact.bytes();
                before < ANSWER_BYTES
            };
            let facts: Vec<Fact> =
                list.get(from..)?.iter().map(|&at| &self.facts[at]).take_while(fits).cloned().collect();
            (!facts.is_empty()).then(|| Batch { origin: origin.clone(), from, facts })
        };
        self.lists.iter().filter_map(batch).collect()
    }
}
