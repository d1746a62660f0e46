//! How a fleet's search went, by the simulator's truth.

use leadline_planning::Point;
use leadline_protocol::{LatLon, VehicleId};
use serde::Serialize;

use super::FleetSimulation;
use crate::{
    drivers::simulator::LaidObject,
    simulation::{CoverageReport, Ending, Report, judge::REPORT_VERSION, seen::coverage},
};

/// A find counts for an object that lies within this, beyond its own width.
const FOUND_WITHIN_M: f64 = 1.0;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FleetReport {
    pub version: u32,
    pub seed: u64,
    pub origin: Option<LatLon>,
    /// Whether any vehicle saw the search through.
    pub finished: bool,
    /// Until the last vehicle was home.
    pub duration_s: f64,
    /// Until the last tour ended.
    pub searched_s: f64,
    pub coverage: Option<CoverageReport>,
    /// Between any two living vehicles.
    pub least_separation_m: Option<f64>,
    /// Made by all the vehicles together.
    pub finds: usize,
    /// Those of them that are of no object at that place.
    pub false_finds: usize,
    pub objects: Vec<ObjectReport>,
    pub vehicles: Vec<VehicleReport>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ObjectReport {
    pub east_m: f64,
    pub north_m: f64,
    /// First, by any vehicle.
    pub found_s: Option<f64>,
    /// The vehicles that ended up knowing of it.
    pub known_to: Vec<VehicleId>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct VehicleReport {
    pub vehicle: VehicleId,
    /// How many finds it ended up knowing of.
    pub finds_known: usize,
    #[serde(flatten)]
    pub report: Report,
}

impl FleetSimulation {
    /// Runs what is left, and judges the whole.
    pub fn finish(mut self) -> FleetReport {
        self.by_ref().for_each(drop);
        let finds_of = |object: &LaidObject| {
            let (id, at) = (object.sought().ok().map(|sought| sought.id), Point::new(object.east_m, object.north_m));
            let is_near = |place| (self.frame.to_local(place) - at).norm() < object.width_m + FOUND_WITHIN_M;
            let finds = self
                .finds
                .values()
                .filter(|(_, find)| Some(&find.object) == id.as_ref() && find.place.is_some_and(is_near));
            finds.map(|(time_s, find)| (*time_s, find.id.clone())).collect::<Vec<_>>()
        };
        let found: Vec<_> = self.objects.iter().map(finds_of).collect();
        let objects = self.objects.iter().zip(&found).map(|(object, finds)| {
            let knowing = self.members.iter().filter(|member| finds.iter().any(|(_, id)| member.finds.contains(id)));
            ObjectReport {
                east_m: object.east_m,
                north_m: object.north_m,
                found_s: finds.iter().map(|(time_s, _)| *time_s).reduce(f64::min),
                known_to: knowing.map(|member| member.vehicle.clone()).collect(),
            }
        });
        let footprints: Vec<_> = self.members.iter().map(|member| &member.simulation.judge.footprints).collect();
        FleetReport {
            version: REPORT_VERSION,
            seed: self.seed,
            origin: Some(self.frame.origin()),
            finished: self.members.iter().any(|member| member.ending == Some(Ending::SearchFinished)),
            duration_s: self.now_ms.unwrap_or(0) as f64 / 1000.0,
            searched_s: self.searched_s,
            coverage: coverage(&self.whole, &self.frame, &footprints),
            least_separation_m: self.least_separation_m,
            finds: self.finds.len(),
            false_finds: self
                .finds
                .keys()
                .filter(|id| found.iter().flatten().all(|(_, true_id)| true_id != *id))
                .count(),
            objects: objects.collect(),
            vehicles: (self.members.into_iter())
                .map(|member| {
                    let (simulation, ending) = (member.simulation, member.ending.unwrap_or(Ending::TimeUp));
                    let report = simulation.judge.report(ending, simulation.agent.equipment().hull);
                    VehicleReport {
                        vehicle: member.vehicle,
                        finds_known: member.finds.len(),
                        report: Report { origin: None, ..report },
                    }
                })
                .collect(),
        }
    }
}
