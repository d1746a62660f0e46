//! What a vehicle must still know after a restart, beside its plan.

use std::{collections::BTreeMap, sync::Arc};

use leadline_planning::geodesy::distance_m;
use leadline_protocol::{Event, LatLon, Severity, objects::SoughtObject, program::Program, safety::Failsafes};
use serde::{Deserialize, Serialize};

use super::{Pilot, Stage};

/// A kept home that is further off than this belongs to another site.
const SAME_SITE_M: f64 = 20_000.0;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StandingOrders {
    is_latched: bool,
    /// As set by a command.
    failsafes: Option<Failsafes>,
    /// Kept only in the middle of a mission. Otherwise a vehicle is at home where it is switched on.
    home: Option<LatLon>,
    program: Option<KeptProgram>,
    /// The agent fills these in, as the pilot knows nothing of them.
    pub(crate) sought: Arc<Vec<SoughtObject>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct KeptProgram {
    source: Arc<Program>,
    origin: LatLon,
    /// Absent until it is started.
    next_waypoint: Option<usize>,
    variables: BTreeMap<String, f64>,
}

impl StandingOrders {
    /// Whether a program was started, and the vehicle was still out.
    pub fn is_mid_program(&self) -> bool {
        self.home.is_some() && self.program.as_ref().is_some_and(|program| program.next_waypoint.is_some())
    }
}

impl Pilot {
    pub fn standing_orders(&self) -> StandingOrders {
        let program = self.program.as_ref().map(|program| {
            let (next_waypoint, variables) = program.place().unzip();
            let (source, origin) = (program.source.clone(), program.origin.origin());
            KeptProgram { source, origin, next_waypoint, variables: variables.unwrap_or_default() }
        });
        let is_begun =
            self.operators_plan().is_some_and(|loaded| !matches!(loaded.stage, Stage::Waiting | Stage::Finished));
        let is_out = is_begun || self.program_can_resume() || self.is_under_way();
        let (is_latched, failsafes) = (self.safety.is_latched, self.safety.commanded);
        StandingOrders { is_latched, failsafes, home: self.home.filter(|_| is_out), program, sought: Arc::default() }
    }

    /// The motors stay off. Orders that could not be read may have held a latch, so the stop is latched.
    pub fn recall_orders(&mut self, orders: Result<StandingOrders, String>) {
        let orders = orders.unwrap_or_else(|cause| {
            let message = format!("Home, the failsafes' settings and any program are lost. {cause}");
            self.events.push(Event::new(Severity::Warning, "orders_lost", message));
            StandingOrders { is_latched: true, ..StandingOrders::default() }
        });
        if orders.is_latched {
            self.latch_stop();
        }
        self.safety.commanded = orders.failsafes.filter(|failsafes| failsafes.check().is_ok());
        self.home = orders.home.filter(|home| home.is_on_earth());
        let Some(KeptProgram { source, origin, next_waypoint, variables }) = orders.program else { return };
        if let Err(cause) = self.take_program(source, origin) {
            let message = format!("The program from before the restart no longer fits this vehicle. {cause}");
            return self.events.push(Event::new(Severity::Warning, "program_lost", message));
        }
        let next = if next_waypoint.is_some() { "Resume goes on with it" } else { "It has not been started" };
        self.report(
            "program_restored",
            format!("The vehicle has restarted with its program and its motors off. {next}."),
        );
        if let Some(program) = &mut self.program {
            program.left = next_waypoint.map(|waypoint| (waypoint, variables));
        }
    }

    /// Call it with the first position.
    pub(super) fn settle_home(&mut self, position: LatLon) {
        let kept =
            self.home.map(|home| (home, distance_m(home, position))).filter(|(_, range_m)| *range_m < SAME_SITE_M);
        self.home = Some(kept.map_or(position, |(home, _)| home));
        if let Some((_, range_m)) = kept {
            self.report("home_kept", format!("Home is where it was before the restart, {range_m:.0} m away."));
        }
    }
}
