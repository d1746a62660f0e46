//! Running a program, one step of the control loop at a time.

mod actuators;
mod block;
mod journal;
mod requests;
mod route;
mod running;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use leadline_protocol::Severity;
use leadline_protocol::program::{ProgramStage, ProgramStatus};
use leadline_protocol::state::Variable;

use self::block::{Block, Claims, Owner, Wait};
use self::journal::Journal;
use crate::regions::Regions;
use crate::{Checked, Goal, JobId, Launch, Orders, Report};

/// A running program. Dropping it ends its blocks without waiting for them.
pub struct Executive {
    checked: Checked,
    patience: Option<Duration>,
    /// By slot, with NaN for no value.
    values: Vec<f64>,
    regions: Regions,
    /// A user's variable has changed since they were worked out.
    are_regions_stale: bool,
    /// One for each rule.
    triggers: Vec<Trigger>,
    /// In the order that they started.
    blocks: Vec<Block>,
    /// Of the helm, the speed and the vertical.
    holders: [Option<Owner>; 3],
    /// The speed and depth that the route ended with, which any block outranks.
    left_by_route: Claims,
    overridden: bool,
    next_waypoint: usize,
    journal: Journal,
    launches: Vec<Launch>,
    last_job: JobId,
    last_launch: u64,
    has_stepped: bool,
    has_announced_finish: bool,
}

struct Trigger {
    region: usize,
    held: bool,
}

impl Executive {
    /// With no `patience`, a step waits for every block's share of operations, so a seeded run repeats exactly. With
    /// some, a step waits no longer than that in all, and a block that is late is heard at a later step.
    ///
    /// `from` is the first waypoint that is not done and the user's variables, to go on after a restart.
    pub fn start(checked: Checked, patience: Option<Duration>, from: Option<(usize, BTreeMap<String, f64>)>) -> Self {
        let program = &checked.program;
        let (first, recalled) = from.unwrap_or_default();
        let next_waypoint = first.min(program.waypoints.len());
        let own = program
            .variables
            .iter()
            .map(|(name, at_first)| *recalled.get(name).filter(|value| value.is_finite()).unwrap_or(at_first));
        let mut route = Block::new(Owner::Route, 0);
        program.waypoints[..next_waypoint].iter().for_each(|done| route::adopt(&mut route.claims, done));
        let regions = program.rules.iter().filter_map(|rule| checked.vocabulary.region(&rule.when).ok());
        Self {
            patience,
            values: Variable::ALL.map(|_| f64::NAN).into_iter().chain(own).collect(),
            regions: Regions::clone(&checked.regions),
            are_regions_stale: false,
            triggers: regions.map(|region| Trigger { region, held: false }).collect(),
            blocks: vec![route],
            holders: [None; 3],
            left_by_route: Claims::default(),
            overridden: false,
            next_waypoint,
            journal: Journal::default(),
            launches: Vec::new(),
            last_job: 0,
            last_launch: 0,
            has_stepped: false,
            has_announced_finish: false,
            checked,
        }
    }

    /// `step_s` is the time since the last step.
    pub fn step(&mut self, report: Report, step_s: f64) -> Orders {
        let step_s = if self.has_stepped && step_s.is_finite() { step_s.max(0.0) } else { 0.0 };
        self.has_stepped = true;
        self.sense(&report, step_s);
        if let Some((id, outcome)) = report.ended {
            self.end_job(id, outcome);
        }
        // Time passes by who was pre-empted during the step that has just ended.
        (0..self.blocks.len()).for_each(|index| self.pass_time(index, step_s));
        self.start_rules();
        self.overridden = report.overridden;
        self.arbitrate();
        self.run_blocks();
        self.blocks.retain(|block| !matches!(block.wait, Wait::Over));
        self.announce_preemptions();
        if !self.has_announced_finish && self.is_finished() {
            self.has_announced_finish = true;
            let rules = if self.triggers.is_empty() { "" } else { " Its rules can still start." };
            self.journal.raise(Severity::Info, "program_finished", &format!("The program has finished.{rules}"));
        }
        self.orders()
    }

    fn sense(&mut self, report: &Report, step_s: f64) {
        for variable in Variable::ALL {
            self.values[variable as usize] = report.state.get(variable).unwrap_or(f64::NAN);
        }
        self.journal.time_s += step_s;
        self.values[Variable::TimeS as usize] = (self.journal.time_s * 1e3).round() / 1e3;
        self.regions.update(&self.values);
        self.are_regions_stale = false;
    }

    fn start_rules(&mut self) {
        let program = &self.checked.program;
        for (index, (trigger, rule)) in self.triggers.iter_mut().zip(&program.rules).enumerate() {
            let held = std::mem::replace(&mut trigger.held, self.regions.holds(trigger.region));
            if trigger.held && !held && self.blocks.iter().all(|block| block.owner != Owner::Rule(index)) {
                let block = Block::new(Owner::Rule(index), rule.priority);
                let message = format!("{} started, on entering \"{}\".", block.title(program), rule.when);
                self.journal.ration(block.owner, Severity::Info, "rule_started", &message);
                self.blocks.push(block);
            }
        }
    }

    /// Each at most once, the highest priority first.
    fn run_blocks(&mut self) {
        let mut runnable: Vec<usize> = (0..self.blocks.len()).filter(|index| self.blocks[*index].can_run()).collect();
        if runnable.is_empty() {
            return;
        }
        runnable.sort_by_key(|index| Reverse(self.blocks[*index].priority));
        let deadline = self.patience.and_then(|patience| Instant::now().checked_add(patience));
        runnable.into_iter().for_each(|index| self.run(index, deadline));
    }

    fn aim(&mut self, index: usize, goal: Goal) {
        self.blocks[index].aim(goal, &self.checked.program, &mut self.last_job);
    }

    fn value(&self, variable: Variable) -> Option<f64> {
        Some(self.values[variable as usize]).filter(|value| !value.is_nan())
    }

    fn holds(&mut self, region: usize) -> bool {
        if std::mem::take(&mut self.are_regions_stale) {
            self.regions.update(&self.values);
        }
        self.regions.holds(region)
    }

    /// Its `origin` is left to the caller.
    pub fn status(&self) -> ProgramStatus {
        let Checked { program, vocabulary, .. } = &self.checked;
        let stage = match (self.overridden, self.is_finished()) {
            (_, true) => ProgramStage::Finished,
            (true, false) => ProgramStage::Suspended,
            (false, false) => ProgramStage::Running,
        };
        let holding = vocabulary.regions.iter().enumerate().filter(|(index, _)| self.regions.holds(*index));
        ProgramStatus {
            name: program.name.clone(),
            stage,
            origin: None,
            next_waypoint: self.next_waypoint as u32,
            regions: holding.map(|(_, name)| name.clone()).collect(),
            blocks: self.blocks.iter().map(|block| block.status(program, &vocabulary.regions)).collect(),
            state: self.named_values(0),
        }
    }

    /// Whether the route is done and no code is running. A rule can still start.
    pub fn is_finished(&self) -> bool {
        self.blocks.iter().all(|block| matches!(block.wait, Wait::Staying(_)))
    }

    /// The user's own.
    pub fn variables(&self) -> BTreeMap<String, f64> {
        self.named_values(Variable::ALL.len())
    }

    fn named_values(&self, first_slot: usize) -> BTreeMap<String, f64> {
        let named = self.checked.vocabulary.variables.iter().zip(&self.values).skip(first_slot);
        named.filter(|(_, value)| !value.is_nan()).map(|(name, value)| (name.clone(), *value)).collect()
    }
}
