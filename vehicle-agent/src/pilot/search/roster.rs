//! Who is in a search, what ground each holds, and who must be given up.

use std::collections::BTreeMap;

use leadline_protocol::{
    LatLon, Polygon, VehicleId,
    fleet::{Allotment, Search, SearchStage, SearchStatus},
};

use crate::peers::Node;

/// Silence means trouble after this long, which is longer than an update takes to be sent again.
const SILENCE_S: f64 = 45.0;
/// A tour may take this much longer than was planned.
const TOUR_ALLOWANCE: f64 = 1.25;
/// Ground is shared only among vehicles that were heard this lately.
const IN_TOUCH_S: f64 = 5.0;

#[derive(Debug, Clone, Default)]
pub struct Member {
    pub region: Vec<Polygon>,
    /// The number of the allotment that gave it that region.
    pub allotment: u64,
    /// As it last said. `None` if it has never been heard.
    pub status: Option<SearchStatus>,
    pub position: Option<LatLon>,
    pub turn_radius_m: Option<f64>,
    pub speed_m_s: f64,
    /// The work that it had ahead when it fell silent.
    work_s: f64,
    silent_s: f64,
}

impl Member {
    pub fn stage(&self) -> Option<SearchStage> {
        self.status.as_ref().map(|status| status.stage)
    }

    /// Whether it would take ground now.
    pub fn is_at_hand(&self) -> bool {
        self.silent_s < IN_TOUCH_S && matches!(self.stage(), Some(SearchStage::Searching | SearchStage::Free))
    }

    pub fn has_taken_up_its_region(&self) -> bool {
        self.status.as_ref().is_some_and(|status| status.allotment >= self.allotment)
    }
}

/// What the vehicle that draws up a roster knows of itself.
pub struct Outlook {
    pub status: SearchStatus,
    pub position: Option<LatLon>,
    pub turn_radius_m: f64,
    /// Since it began to search.
    pub active_s: f64,
    /// Whether it has waited at the muster, where the others are bound to come.
    pub has_mustered: bool,
    /// The longest way that a vehicle can have to the muster.
    pub crossing_m: f64,
}

pub struct Roster {
    pub members: BTreeMap<VehicleId, Member>,
    pub lost: Vec<VehicleId>,
}

impl Roster {
    /// `tour_s` estimates how long a region takes at a speed.
    pub fn new(
        search: &Search,
        allotments: &[Allotment],
        node: &Node,
        own: Outlook,
        tour_s: impl Fn(&[Polygon], f64) -> f64,
    ) -> Self {
        let unheard = Member { speed_m_s: own.status.speed_m_s, silent_s: own.active_s, ..Member::default() };
        let mut members = BTreeMap::new();
        for share in &search.shares {
            let member = Member {
                region: share.region.clone(),
                turn_radius_m: share.searcher.turn_radius_m,
                speed_m_s: share.searcher.speed_m_s.unwrap_or(unheard.speed_m_s),
                work_s: share.duration_s,
                ..unheard.clone()
            };
            members.insert(share.searcher.vehicle.clone(), member);
        }
        for allotment in allotments {
            for given in &allotment.regions {
                let member = members.entry(given.vehicle.clone()).or_insert_with(|| unheard.clone());
                (member.region, member.allotment) = (given.region.clone(), allotment.number);
            }
        }
        let states =
            node.states().map(|(vehicle, age_s, state)| (vehicle, age_s, state.search.as_ref(), state.position));
        for (vehicle, silent_s, status, position) in states.chain([(node.id(), 0.0, Some(&own.status), own.position)]) {
            let Some(status) = status.filter(|status| status.id == search.id) else { continue };
            let member = members.entry(vehicle.clone()).or_insert_with(|| unheard.clone());
            (member.silent_s, member.position, member.status) = (silent_s, position, Some(status.clone()));
            (member.speed_m_s, member.work_s) = (status.speed_m_s, status.left_s);
        }
        members.entry(node.id().clone()).and_modify(|member| member.turn_radius_m = Some(own.turn_radius_m));

        let is_lost = |member: &Member| {
            let is_behind = member.allotment > 0 && !member.has_taken_up_its_region();
            let work_s = member.work_s + if is_behind { tour_s(&member.region, member.speed_m_s) } else { 0.0 };
            let due_s = TOUR_ALLOWANCE * work_s + own.crossing_m / member.speed_m_s + SILENCE_S;
            match member.stage() {
                Some(SearchStage::Done | SearchStage::Left) => false,
                Some(_) if search.rules.radio_range_m.is_none() => member.silent_s > SILENCE_S,
                _ => own.has_mustered && member.silent_s > due_s,
            }
        };
        let lost = members.iter().filter(|(_, member)| is_lost(member)).map(|(vehicle, _)| vehicle.clone()).collect();
        Self { members, lost }
    }

    /// Whether its ground is no longer its own.
    pub fn is_out(&self, vehicle: &VehicleId) -> bool {
        self.lost.contains(vehicle) || self.members.get(vehicle).and_then(Member::stage) == Some(SearchStage::Left)
    }

    /// In the order of their ids. The first of them shares the ground.
    pub fn at_hand(&self) -> impl Iterator<Item = (&VehicleId, &Member)> {
        self.members.iter().filter(|(_, member)| member.is_at_hand())
    }

    /// Whether nobody is left who needs to be told that the search is over.
    pub fn is_all_done(&self) -> bool {
        self.members.iter().all(|(vehicle, member)| self.is_out(vehicle) || member.stage() == Some(SearchStage::Done))
    }
}
