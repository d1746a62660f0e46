//! Vehicles that search an area together, and what they know of one another.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{LatLon, Mode, Polygon, SearchId, VehicleId};

pub const MAX_FLEET: usize = 100;

/// What makes a plan one vehicle's part of a search. The plan's `only` is that vehicle's region.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Search {
    pub id: SearchId,
    /// All the ground to see, where that is not the whole area.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ground: Vec<Polygon>,
    /// As the ground was first shared. A vehicle that joins later has no region.
    pub shares: Vec<Share>,
    #[serde(flatten)]
    pub rules: SearchRules,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct SearchRules {
    /// How far the vehicles hear one another. Without it, all over the area, so that silence means trouble.
    pub radio_range_m: Option<f64>,
    /// How far apart they keep. Without it, four hull lengths.
    pub separation_m: Option<f64>,
    /// Whether they search on with no link and no operator. Those two failsafes then act once the search is over.
    pub beyond_link: bool,
    /// Where they meet when they have finished, to pool what they know and share what is left. Without it, the start
    /// that is nearest the middle of all their starts.
    pub muster: Option<LatLon>,
}

/// What counts of a vehicle when ground is shared.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Searcher {
    pub vehicle: VehicleId,
    /// Where its tour begins and ends. Without it the planner picks a place.
    #[serde(default)]
    pub start: Option<LatLon>,
    /// In place of the plan's.
    #[serde(default)]
    pub speed_m_s: Option<f64>,
    /// How long it can work from now.
    #[serde(default)]
    pub endurance_s: Option<f64>,
    /// In place of the plan's, if it is wider.
    #[serde(default)]
    pub turn_radius_m: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Share {
    #[serde(flatten)]
    pub searcher: Searcher,
    pub region: Vec<Polygon>,
    /// Of its tour.
    pub duration_s: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SearchStage {
    /// It has its plan, and waits for Start or Resume. Its ground stays its own.
    Waiting,
    Searching,
    /// It has nothing left to see, and will take more.
    Free,
    /// It has dropped out, by a command or a failsafe. Its ground goes to the others.
    Left,
    /// All the ground is seen, as far as it knows.
    Done,
}

/// One vehicle's part in a search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SearchStatus {
    pub id: SearchId,
    pub stage: SearchStage,
    /// Of its present tour, from 0 to 1.
    pub done_share: f64,
    /// Until the end of that tour.
    pub left_s: f64,
    pub speed_m_s: f64,
    pub endurance_s: Option<f64>,
    /// The number of the allotment that it works by. Zero is the first sharing.
    pub allotment: u64,
}

/// What a vehicle tells the others of itself.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct PeerState {
    pub mode: Mode,
    pub position: Option<LatLon>,
    pub heading_deg: Option<f64>,
    /// Over the ground, east and north.
    pub velocity_m_s: Option<[f64; 2]>,
    pub depth_m: Option<f64>,
    pub battery_pct: Option<f64>,
    pub length_m: f64,
    pub search: Option<SearchStatus>,
    /// How many finds it knows of, its own and the others'.
    pub finds: u32,
    /// Its table of connected peers.
    pub hears: Vec<VehicleId>,
}

/// The newest that is known of another vehicle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Peer {
    pub vehicle: VehicleId,
    /// Since the state was true.
    pub age_s: f64,
    /// The vehicle that carried it, unless it came direct.
    #[serde(default)]
    pub via: Option<VehicleId>,
    pub state: PeerState,
}

/// What a vehicle logs of the fleet every two seconds, and so relays to the station.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct FleetReport {
    pub own: PeerState,
    pub peers: Vec<Peer>,
    /// The vehicles that it has given up for lost.
    pub lost: Vec<VehicleId>,
    /// How much of the search's ground it knows to be seen, from 0 to 1.
    pub seen_share: Option<f64>,
}

/// Ground shared again among vehicles that were in touch. Each works by the highest-numbered one that names it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Allotment {
    pub search: SearchId,
    pub number: u64,
    pub by: VehicleId,
    /// A sentence.
    pub reason: String,
    pub regions: Vec<AllottedRegion>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct AllottedRegion {
    pub vehicle: VehicleId,
    pub region: Vec<Polygon>,
}
