//! Several real agents searching one simulated seabed, over radios of a given range and with no station.

mod launch;
mod report;
mod trial;

use std::collections::{BTreeMap, BTreeSet};

use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_protocol::{
    Action, Entry, FindId, Mode, Plan, UnixMs, VehicleId, fleet::SearchStage, fleet_api::VehiclePlan, objects::Find,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

pub use self::{
    launch::{afloat_near, searchers},
    report::{FleetReport, ObjectReport, VehicleReport},
    trial::{SearchTrial, scatter},
};
use super::{Ending, STEP_MS, Scenario, Simulation, SimulationError};
use crate::{drivers::simulator::LaidObject, peers::Envelope};

#[derive(Debug, Clone, Default)]
pub struct FleetScenario {
    /// Each vehicle has its own seed, start and plan, and the rest in common. The objects of the simulator are sought.
    pub common: Scenario,
    pub plans: Vec<VehiclePlan>,
    /// Without it, all hear all.
    pub radio_range_m: Option<f64>,
    /// The share of envelopes that never arrive.
    pub radio_loss: f64,
    /// Each vehicle that stops dead and falls silent, and when.
    pub deaths: Vec<(VehicleId, f64)>,
    /// Each command that a vehicle is given on the way, and when.
    pub commands: Vec<(VehicleId, f64, Action)>,
}

struct Member {
    vehicle: VehicleId,
    simulation: Simulation,
    dies_s: f64,
    ending: Option<Ending>,
    stage: Option<SearchStage>,
    finds: BTreeSet<FindId>,
}

impl Member {
    fn position(&self) -> Point {
        self.simulation.truth.read().position
    }

    fn is_alive(&self) -> bool {
        self.ending != Some(Ending::Died)
    }
}

/// The true positions of the living at one moment.
pub struct FleetSample {
    pub time_s: f64,
    /// Each with its place in the scenario's plans.
    pub positions: Vec<(usize, Point)>,
}

/// Iterating runs it: one sample for each tenth of a second, from zero until every vehicle has ended.
pub struct FleetSimulation {
    members: Vec<Member>,
    /// The whole search, for judging its coverage.
    whole: Plan,
    frame: LocalFrame,
    seed: u64,
    objects: Vec<LaidObject>,
    radio_range_m: f64,
    radio_loss: f64,
    losses: Pcg64Mcg,
    commands: Vec<(VehicleId, f64, Action)>,
    duration_s: f64,
    now_ms: Option<UnixMs>,
    /// Each with the time at which it was first logged.
    finds: BTreeMap<FindId, (f64, Find)>,
    searched_s: f64,
    least_separation_m: Option<f64>,
    seen_share: f64,
}

/// A vehicle that waits for ever with its motors off never runs its battery flat.
const LONGEST_RUN_S: f64 = 86_400.0;

impl FleetSimulation {
    pub fn new(scenario: FleetScenario) -> Result<Self, SimulationError> {
        let FleetScenario { mut common, plans, radio_range_m, radio_loss, deaths, commands } = scenario;
        let (frame, objects) = (LocalFrame::new(common.simulator.origin), common.simulator.objects.clone());
        let sought: Vec<_> = objects.iter().map(LaidObject::sought).collect::<Result<_, _>>()?;
        let sought: BTreeMap<_, _> = sought.into_iter().map(|object| (object.id.clone(), object)).collect();
        if !sought.is_empty() {
            common.commands.push(Action::Seek { objects: sought.into_values().collect() });
        }
        let first = plans.first().map(|planned| planned.plan.clone()).unwrap_or_default();
        let only = first.search.as_ref().map(|search| search.ground.clone()).unwrap_or_default();
        let mut members = Vec::new();
        for (vehicle, scenario) in launch::scenarios(&common, plans) {
            let run = scenario.simulator.seed;
            let simulation =
                Simulation::with_agent(scenario, |agent| agent.among_peers(vehicle.clone(), Vec::new(), run))?;
            let dies_s =
                deaths.iter().filter(|death| death.0 == vehicle).map(|death| death.1).fold(f64::INFINITY, f64::min);
            members.push(Member { vehicle, simulation, dies_s, ending: None, stage: None, finds: BTreeSet::new() });
        }
        Ok(Self {
            members,
            whole: Plan { only, ..first },
            frame,
            seed: common.simulator.seed,
            objects,
            radio_range_m: radio_range_m.unwrap_or(f64::INFINITY),
            radio_loss,
            losses: Pcg64Mcg::seed_from_u64(common.simulator.seed),
            commands,
            duration_s: common.duration_s.unwrap_or(LONGEST_RUN_S),
            now_ms: None,
            finds: BTreeMap::new(),
            searched_s: 0.0,
            least_separation_m: None,
            seen_share: 0.0,
        })
    }

    /// The most of the ground that any vehicle knows to be seen, from 0 to 1.
    pub fn seen_share(&self) -> f64 {
        self.seen_share
    }

    fn step(&mut self, now_ms: UnixMs) {
        let (time_s, mut sent) = (now_ms as f64 / 1000.0, Vec::new());
        for member in self.members.iter_mut().filter(|member| member.is_alive()) {
            if time_s >= member.dies_s {
                member.ending = Some(Ending::Died);
                continue;
            }
            for (.., action) in
                self.commands.extract_if(.., |(vehicle, at_s, _)| *vehicle == member.vehicle && *at_s <= time_s)
            {
                member.simulation.agent.apply(action).ok();
            }
            let output = member.simulation.step(now_ms);
            for entry in output.entries {
                match entry {
                    Entry::Find(find) => {
                        member.finds.insert(find.id.clone());
                        self.finds.entry(find.id.clone()).or_insert((time_s, *find));
                    }
                    Entry::Fleet(report) => {
                        member.stage = report.own.search.map(|status| status.stage);
                        self.seen_share = self.seen_share.max(report.seen_share.unwrap_or(0.0));
                    }
                    _ => {}
                }
            }
            let mode = member.simulation.telemetry.mode;
            if mode == Mode::Surveying {
                self.searched_s = time_s;
            }
            let is_home = member.simulation.judge.has_seen("search_finished") && mode != Mode::ReturningHome;
            member.ending = match (member.simulation.ending, member.stage) {
                _ if is_home => Some(Ending::SearchFinished),
                (ending, Some(SearchStage::Left)) => {
                    ending.map(|ending| if ending == Ending::PlanFinished { Ending::Failsafe } else { ending })
                }
                _ => None,
            };
            sent.push((member.position(), output.envelopes));
        }
        sent.into_iter().for_each(|(from, envelopes)| self.transmit(from, envelopes));
    }

    fn transmit(&mut self, from: Point, envelopes: Vec<Envelope>) {
        for envelope in envelopes {
            let is_for = |member: &&mut Member| {
                envelope.to.as_ref().map_or(member.vehicle != envelope.from, |to| *to == member.vehicle)
            };
            for member in self.members.iter_mut().filter(is_for).filter(|member| member.is_alive()) {
                if (member.position() - from).norm() <= self.radio_range_m
                    && self.losses.random::<f64>() >= self.radio_loss
                {
                    member.simulation.agent.receive(envelope.clone());
                }
            }
        }
    }
}

impl Iterator for FleetSimulation {
    type Item = FleetSample;

    fn next(&mut self) -> Option<FleetSample> {
        let now_ms = self.now_ms.map_or(0, |before_ms| before_ms + STEP_MS);
        let time_s = now_ms as f64 / 1000.0;
        if time_s > self.duration_s || self.members.iter().all(|member| member.ending.is_some()) {
            return None;
        }
        if self.now_ms.replace(now_ms).is_some() {
            self.step(now_ms);
        }
        let living = self.members.iter().enumerate().filter(|(_, member)| member.is_alive());
        let positions: Vec<(usize, Point)> = living.map(|(index, member)| (index, member.position())).collect();
        let gaps_m = (1..positions.len())
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .map(|(a, b)| (positions[a].1 - positions[b].1).norm());
        self.least_separation_m = gaps_m.chain(self.least_separation_m).reduce(f64::min);
        Some(FleetSample { time_s, positions })
    }
}
