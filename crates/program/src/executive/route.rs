//! The waypoints, one after another.

use leadline_protocol::Severity;
use leadline_protocol::program::ProgramWaypoint;
use leadline_protocol::state::Variable;

use super::Executive;
use super::actuators::VERTICAL;
use super::block::{Claims, Owner, Wait};
use crate::{Goal, Vertical};

const VERTICAL_TOLERANCE_M: f64 = 0.3;
/// For a waypoint with a tolerance for its heading and none for its position.
const POSITION_TOLERANCE_M: f64 = 2.0;
/// A depth or altitude is out of reach once the vehicle has come no nearer than this in so long.
const HEADWAY_M: f64 = 0.1;
const STALL_S: f64 = 60.0;

#[derive(Clone, Copy)]
pub enum Approach {
    /// The waypoint takes a coordinate from where the vehicle is, which is not known.
    Unplaced,
    Passage,
    Levelling {
        nearest_m: f64,
        stalled_s: f64,
    },
}

impl Approach {
    pub const ON_SITE: Self = Self::Levelling { nearest_m: f64::INFINITY, stalled_s: 0.0 };

    /// None where the goal says it.
    pub fn doing(self, vertical: Option<Vertical>) -> Option<String> {
        match (self, vertical) {
            (Self::Unplaced, _) => Some("waiting for a position".to_owned()),
            (Self::Levelling { .. }, Some(Vertical::DepthM(depth_m))) => Some(format!("going to {depth_m} m depth")),
            (Self::Levelling { .. }, Some(Vertical::AltitudeM(up_m))) => Some(format!("going to {up_m} m altitude")),
            _ => None,
        }
    }
}

fn target(waypoint: &ProgramWaypoint, variable: Variable) -> Option<f64> {
    waypoint.at.get(variable.name()).copied()
}

/// Takes on the waypoint's speed, and its depth or altitude.
pub fn adopt(claims: &mut Claims, waypoint: &ProgramWaypoint) {
    let depth = target(waypoint, Variable::DepthM).map(Vertical::DepthM);
    claims.vertical = depth.or(target(waypoint, Variable::AltitudeM).map(Vertical::AltitudeM)).or(claims.vertical);
    claims.speed_m_s = target(waypoint, Variable::SpeedMS).or(claims.speed_m_s);
}

impl Executive {
    /// Leaves the route's present waypoint, or the program's code, for what comes next.
    pub(super) fn go_on(&mut self, index: usize) {
        let block = &mut self.blocks[index];
        self.next_waypoint = block.waypoint.map_or(self.next_waypoint, |done| done + 1);
        block.claims.helm = None;
        let Some(waypoint) = self.checked.program.waypoints.get(self.next_waypoint) else {
            self.left_by_route = std::mem::take(&mut block.claims);
            block.wait = Wait::Over;
            return;
        };
        (block.waypoint, block.priority) = (Some(self.next_waypoint), waypoint.priority);
        adopt(&mut block.claims, waypoint);
        self.set_out(index);
    }

    fn set_out(&mut self, index: usize) {
        let waypoint = &self.checked.program.waypoints[self.next_waypoint];
        let [east, north, heading] =
            [Variable::EastM, Variable::NorthM, Variable::HeadingDeg].map(|of| target(waypoint, of));
        let (goal, approach) = match (east.or(self.value(Variable::EastM)), north.or(self.value(Variable::NorthM))) {
            _ if east.or(north).or(heading).is_none() => (Goal::Hold, Approach::ON_SITE),
            (Some(east_m), Some(north_m)) => {
                let by_axis = ["east_m", "north_m"].into_iter().filter_map(|axis| waypoint.within.get(axis).copied());
                let within_m = by_axis.chain(waypoint.within_m).reduce(f64::min);
                let heading_deg = heading.map(|heading_deg| heading_deg.rem_euclid(360.0));
                (Goal::GoTo { east_m, north_m, within_m, heading_deg }, Approach::Passage)
            }
            _ => (Goal::Hold, Approach::Unplaced),
        };
        self.aim(index, goal);
        self.blocks[index].wait = Wait::Approach(approach);
    }

    pub(super) fn approach(&mut self, index: usize, approach: Approach, step_s: f64) {
        match approach {
            Approach::Unplaced => self.set_out(index),
            Approach::Passage if self.is_within_given_heading(index) => {
                self.aim(index, Goal::Hold);
                self.blocks[index].wait = Wait::Approach(Approach::ON_SITE);
            }
            Approach::Passage => {}
            Approach::Levelling { nearest_m, stalled_s } => self.level(index, nearest_m, stalled_s + step_s),
        }
    }

    /// The vehicle judges its own arrival, but does not know a waypoint's tolerance of heading.
    fn is_within_given_heading(&self, index: usize) -> bool {
        let Some(&Goal::GoTo { east_m, north_m, within_m, heading_deg: Some(heading_deg) }) = self.blocks[index].goal()
        else {
            return false;
        };
        let now = |variable: Variable| self.values[variable as usize];
        let off_deg = ((now(Variable::HeadingDeg) - heading_deg + 180.0).rem_euclid(360.0) - 180.0).abs();
        let off_m = (now(Variable::EastM) - east_m).hypot(now(Variable::NorthM) - north_m);
        let tolerance = self.checked.program.waypoints[self.next_waypoint].within.get("heading_deg");
        tolerance.is_some_and(|within_deg| off_deg <= *within_deg) && off_m <= within_m.unwrap_or(POSITION_TOLERANCE_M)
    }

    fn level(&mut self, index: usize, nearest_m: f64, stalled_s: f64) {
        let waypoint = &self.checked.program.waypoints[self.next_waypoint];
        let wanted =
            [Variable::DepthM, Variable::AltitudeM].into_iter().find_map(|of| Some((of, target(waypoint, of)?)));
        let Some((variable, target_m)) = wanted else { return self.arrive(index) };
        let off_m = (self.values[variable as usize] - target_m).abs();
        let approach = if off_m <= waypoint.within.get(variable.name()).copied().unwrap_or(VERTICAL_TOLERANCE_M) {
            return self.arrive(index);
        } else if self.holders[VERTICAL] != Some(Owner::Route) {
            Approach::ON_SITE
        } else if off_m < nearest_m - HEADWAY_M {
            Approach::Levelling { nearest_m: off_m, stalled_s: 0.0 }
        } else if stalled_s < STALL_S {
            Approach::Levelling { nearest_m, stalled_s }
        } else {
            self.blocks[index].claims.vertical = None;
            return self.skip(index, &format!("Its {} of {target_m} came no nearer in {STALL_S} s.", variable.name()));
        };
        self.blocks[index].wait = Wait::Approach(approach);
    }

    fn arrive(&mut self, index: usize) {
        let program = &self.checked.program;
        let own =
            program.waypoints[self.next_waypoint].at.iter().filter(|(name, _)| program.variables.contains_key(*name));
        for (slot, value) in own.filter_map(|(name, value)| Some((self.checked.vocabulary.slot(name)?, value))) {
            self.values[slot] = *value;
            self.are_regions_stale = true;
        }
        let message = format!("{} was reached.", self.blocks[index].title(program));
        self.journal.raise(Severity::Info, "waypoint_reached", &message);
        self.blocks[index].wait = Wait::Start;
    }

    pub(super) fn skip(&mut self, index: usize, cause: &str) {
        let message = format!("{} was skipped. {cause}", self.blocks[index].title(&self.checked.program));
        self.journal.raise(Severity::Alarm, "waypoint_skipped", &message);
        self.go_on(index);
    }
}
