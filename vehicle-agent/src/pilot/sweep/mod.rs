//! The behaviours that cover an area. The sweeper says where to go, and thinks in a chore meanwhile.

mod helm;

use leadline_planning::{
    Point,
    amax::{Answer, Ground, Method, Order, Rig, Senses, Sweeper},
    geodesy::LocalFrame,
    seen::ground_to_see,
};
use leadline_protocol::{Behaviour, Hull, Plan, Sweep};

use self::helm::Helmsman;
use super::{
    Pilot, Stage,
    chore::{Chore, Outcome},
    navigator::Fix,
};
use crate::drivers::Helm;

/// For a plan with no spacing, in lengths of the hull.
const USUAL_FOOTPRINT: f64 = 2.0;

pub struct Sweeping {
    sweeper: Sweeper,
    helmsman: Helmsman,
    thinking: Option<Chore<Answer>>,
}

fn rig(plan: &Plan, hull: &Hull) -> Rig {
    let options = &plan.options;
    Rig {
        footprint_m: if options.spacing_m > 0.0 { options.spacing_m } else { USUAL_FOOTPRINT * hull.length_m },
        radius_m: hull.length_m / 2.0 + options.clearance_m,
        turn_radius_m: hull.turn_radius_m,
        speed_m_s: options.speed_m_s,
        squeezes: false,
    }
}

/// Whether the area is small enough to keep count of.
pub fn check(plan: &Plan, hull: &Hull, frame: &LocalFrame) -> Result<(), String> {
    Ground::cell_m(&ground_to_see(&plan.area, frame), &rig(plan, hull)).map(drop)
}

impl Sweeping {
    /// For when something else has had the helm.
    pub fn interrupt(&mut self) {
        self.sweeper.interrupt();
        self.thinking = None;
    }

    fn report(&self, frame: &LocalFrame, left_s: Option<f64>) -> Sweep {
        let to_places = |corners: &[Point; 4]| corners.map(|corner| frame.to_lat_lon(corner)).into();
        Sweep {
            covered_m2: self.sweeper.covered_m2(),
            known_m2: self.sweeper.known_m2(),
            left_s,
            rectangles: self.sweeper.rectangles().iter().map(to_places).collect(),
        }
    }
}

impl Pilot {
    pub(super) fn new_sweeping(&self, method: Method, plan: &Plan, frame: &LocalFrame) -> Result<Sweeping, String> {
        // A program's zones are on the chart, and not in the operator's plan.
        let zones = self.chart().filter(|_| self.has_program_zones());
        let area = ground_to_see(&plan.area, frame);
        let area = zones.map(|chart| area.without(chart.forbidden())).unwrap_or(area);
        let rig = rig(plan, &self.hull);
        let sweeper = Sweeper::new(method, &area, rig, self.seed)?;
        Ok(Sweeping { sweeper, helmsman: Helmsman::new(rig, area), thinking: None })
    }

    /// While it is under way or paused, and once more as it ended.
    pub(super) fn sweep_report(&self) -> Option<Sweep> {
        let loaded = self.plan.as_ref()?;
        match &loaded.stage {
            Stage::Finished => loaded.swept.clone(),
            _ => Some(self.exploration()?.sweeping()?.report(&self.frame?, loaded.left_s())),
        }
    }

    /// `None` once the sweep is over.
    pub(super) fn sweep(&mut self, fix: &Fix, step_s: f64) -> Option<Helm> {
        let loaded = self.plan.as_mut()?;
        let left_s = loaded.left_s().unwrap_or(f64::INFINITY);
        let Stage::Exploring(exploration) = &mut loaded.stage else { return None };
        let Sweeping { sweeper, helmsman, thinking } = exploration.sweeping_mut()?;
        let senses = Senses { at: fix.position, map: self.map.as_ref(), echoes: &self.echoes, left_s };
        // With no scan yet, it would take the area for a chart.
        let mut order =
            if self.has_range_sensor && self.map.is_none() { Order::Wait } else { sweeper.step(&senses, step_s) };
        if let Order::Think(question) = order {
            (*thinking, order) = (Some(Chore::start(self.workplace, move || Some(question.answer()))), Order::Wait);
        }
        match thinking.as_mut().map(Chore::poll) {
            None | Some(Outcome::Pending) => {}
            Some(Outcome::Done(answer)) => {
                *thinking = None;
                order = sweeper.take(answer).map_or(Order::Wait, Order::SteerFor);
            }
            Some(Outcome::Failed) => {
                self.give_up("The sweep's planner failed.");
                return None;
            }
        }
        let aim = match order {
            Order::SteerFor(aim) => Some(aim),
            Order::Wait | Order::Think(_) => None,
            Order::Done => {
                self.finish_plan(Some(fix.position));
                return None;
            }
        };
        helmsman.rig = sweeper.rig();
        Some(helmsman.steer(aim, fix, &self.hull, &self.echoes, step_s))
    }
}

/// `None` for a behaviour that does not sweep.
pub fn method(behaviour: Behaviour) -> Option<Method> {
    match behaviour {
        Behaviour::Amax => Some(Method::Amax),
        Behaviour::Random => Some(Method::Random),
        Behaviour::Boustrophedon => Some(Method::Boustrophedon),
        _ => None,
    }
}
