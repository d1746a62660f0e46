//! Exploring an area with no route. An [`Explorer`] says which way to go, and the [`Fence`] has the last word.

mod camera;
mod fence;
mod lookout;
mod novelty;
mod surprise;
mod walker;

use leadline_planning::geodesy::{LocalFrame, heading_deg, heading_vector, turn_deg};
use leadline_protocol::{Attention, Behaviour, Event, Hull, Plan, Severity, UnixMs};

use self::{
    camera::CameraCuriosity,
    lookout::{Shot, View},
    surprise::Surprised,
    walker::Walker,
};
pub use self::{fence::Fence, novelty::Novelty};
use super::{
    Pilot, Stage, Task, Workplace,
    follower::{ALIGNED_DEG, HEADING_GAIN_PER_S, PIVOT_GAIN_PER_S, Pace},
    navigator::Fix,
    sweep::{self, Sweeping},
};
use crate::drivers::{Exposure, Helm};

/// After this long with no frame looked at, a behaviour that needs them says so.
const BLIND_S: f64 = 15.0;
/// A hull that slides swings its camera round no faster than this, so that its frames still overlap.
const SWING_DEG_S: f64 = 45.0;

/// A behaviour. Neither method may wait for a picture.
trait Explorer: Send {
    /// The course over the ground that it wants. It is asked at every step.
    fn course_deg(&mut self, situation: &Situation) -> f64;

    /// Offers it a frame.
    fn look(&mut self, _shot: Shot) {}

    /// What it has made of a frame since it was last asked.
    fn take_attention(&mut self) -> Option<Attention> {
        None
    }
}

/// What an explorer knows at one step.
struct Situation<'a> {
    fix: &'a Fix,
    fence: &'a Fence,
    /// How far it would have run by now, at its speed.
    run_m: f64,
    /// What the camera sees now, or would if there were one.
    view: View,
}

enum Mind {
    Explorer(Box<dyn Explorer>),
    /// It plans its own way, and keeps clear by itself.
    Sweep(Box<Sweeping>),
}

/// For a behaviour that does not sweep.
fn explorer(behaviour: Behaviour, seed: u64, workplace: Workplace) -> Box<dyn Explorer> {
    match behaviour {
        Behaviour::Surprise => Box::new(Surprised::new(workplace)),
        Behaviour::Curiosity => Box::new(Walker::curious(seed, workplace)),
        Behaviour::CameraCuriosity => Box::new(CameraCuriosity::new(seed, workplace)),
        Behaviour::Brownian => Box::new(Walker::brownian(seed)),
        _ => Box::new(Walker::stochastic(seed)),
    }
}

/// A behaviour under way.
pub struct Exploration {
    behaviour: Behaviour,
    mind: Mind,
    fence: Fence,
    speed_m_s: f64,
    /// The time that it has run, as a distance at its speed.
    pub run_m: f64,
    /// A course away from the edge, and the run at which the explorer gets the helm back.
    rebound: Option<(f64, f64)>,
    pub attention: Option<Attention>,
    blind_s: f64,
}

impl Exploration {
    pub fn sweeping(&self) -> Option<&Sweeping> {
        if let Mind::Sweep(sweeping) = &self.mind { Some(sweeping) } else { None }
    }

    pub fn sweeping_mut(&mut self) -> Option<&mut Sweeping> {
        if let Mind::Sweep(sweeping) = &mut self.mind { Some(sweeping) } else { None }
    }

    /// Steers as near to the explorer's course as the fence allows.
    fn helm(&mut self, fix: &Fix, hull: &Hull, view: View) -> Helm {
        let Mind::Explorer(explorer) = &mut self.mind else { return Helm::MotorsOff };
        let wanted_deg = explorer.course_deg(&Situation { fix, fence: &self.fence, run_m: self.run_m, view });
        self.rebound = self.rebound.filter(|(_, until_m)| self.run_m < *until_m).or_else(|| {
            let course_deg = self.fence.rebound_deg(fix.position, wanted_deg)?;
            Some((course_deg, self.run_m + self.fence.turning_round_m() + 2.0 * self.speed_m_s))
        });
        let course_deg = self.rebound.map_or(wanted_deg, |(course_deg, _)| course_deg);

        if hull.turn_radius_m > 0.0 {
            let speed_m_s = self.speed_m_s.max(1.5 * fix.drift_m_s.norm()).min(hull.max_speed_m_s);
            let crabbed_deg = heading_deg(heading_vector(course_deg) * speed_m_s - fix.drift_m_s);
            let (safe_deg, _) = self.fence.safest_deg(fix, crabbed_deg, speed_m_s);
            // The steering that the hull has to spare is kept for the edge.
            let most_deg_s =
                (speed_m_s / hull.turn_radius_m).to_degrees() * if safe_deg == crabbed_deg { 1.0 } else { 2.0 };
            let turn_rate_deg_s = fix.turn_gain_per_s(HEADING_GAIN_PER_S) * turn_deg(fix.heading_deg, safe_deg);
            return Helm::Steer { speed_m_s, turn_rate_deg_s: turn_rate_deg_s.clamp(-most_deg_s, most_deg_s) };
        }
        let (safe_deg, _) = self.fence.safest_deg(fix, course_deg, self.speed_m_s);
        let water_m_s = (heading_vector(safe_deg) * self.speed_m_s - fix.drift_m_s).cap_magnitude(hull.max_speed_m_s);
        if hull.moves_sideways {
            return Helm::Slide {
                ahead_m_s: water_m_s.dot(&heading_vector(fix.heading_deg)),
                starboard_m_s: water_m_s.dot(&heading_vector(fix.heading_deg + 90.0)),
                turn_rate_deg_s: (fix.turn_gain_per_s(PIVOT_GAIN_PER_S) * turn_deg(fix.heading_deg, safe_deg))
                    .clamp(-SWING_DEG_S, SWING_DEG_S),
            };
        }
        let error_deg = turn_deg(fix.heading_deg, heading_deg(water_m_s));
        let aligned = (1.0 - (error_deg / (2.0 * ALIGNED_DEG)).powi(2)).max(0.0);
        Helm::Steer {
            speed_m_s: water_m_s.norm() * aligned,
            turn_rate_deg_s: fix.turn_gain_per_s(PIVOT_GAIN_PER_S) * error_deg,
        }
    }

    fn watch_camera(&mut self, step_s: f64) -> Option<Event> {
        let Mind::Explorer(explorer) = &mut self.mind else { return None };
        if let Some(attention) = explorer.take_attention() {
            (self.attention, self.blind_s) = (Some(attention), 0.0);
        }
        let could_see = self.behaviour.needs_camera() && self.blind_s < BLIND_S;
        self.blind_s += step_s;
        (could_see && self.blind_s >= BLIND_S).then(|| {
            self.attention = None;
            let message = format!("No picture for {BLIND_S} s, so the vehicle roams its area blind. Check the camera.");
            Event::new(Severity::Warning, "exploring_blind", message)
        })
    }
}

impl Pilot {
    /// A behaviour that has already run for `run_m`, in the area of `plan`.
    pub(super) fn new_exploration(
        &self,
        behaviour: Behaviour,
        plan: &Plan,
        frame: &LocalFrame,
        run_m: f64,
    ) -> Result<Exploration, String> {
        let mind = match sweep::method(behaviour) {
            Some(method) => Mind::Sweep(Box::new(self.new_sweeping(method, plan, frame)?)),
            None => Mind::Explorer(explorer(behaviour, self.seed ^ run_m.to_bits(), self.workplace)),
        };
        Ok(Exploration {
            behaviour,
            mind,
            fence: Fence::new(plan, &self.hull, frame)?,
            speed_m_s: plan.options.speed_m_s,
            run_m,
            rebound: None,
            attention: None,
            blind_s: 0.0,
        })
    }

    /// Shows a frame to the behaviour at the helm. Its picture is still made only once.
    pub fn look(&mut self, exposure: Exposure, time_ms: UnixMs) -> Exposure {
        let exposure = match (self.fix.and_then(|fix| self.view(&fix)), self.novelty()) {
            (Some(view), Some(novelty)) => novelty.look(exposure, view, time_ms),
            _ => exposure,
        };
        let view = self.fix.filter(|_| self.task == Task::Survey { on_line: true }).and_then(|fix| self.view(&fix));
        let (Some(view), Some(Stage::Exploring(exploration))) =
            (view, self.plan.as_mut().map(|loaded| &mut loaded.stage))
        else {
            return exposure;
        };
        let Mind::Explorer(explorer) = &mut exploration.mind else { return exposure };
        let (shot, exposure) = Shot::share(exposure, view, time_ms);
        explorer.look(shot);
        exposure
    }

    fn view(&self, fix: &Fix) -> Option<View> {
        View::new(fix, self.camera, self.readings.altitude_m)
    }

    /// Makes its way into the area if need be, and then lets the behaviour steer.
    pub(super) fn explore(&mut self, fix: &Fix, step_s: f64) -> Option<Helm> {
        let (view, was_inside) = (self.view(fix)?, self.task == Task::Survey { on_line: true });
        let loaded = self.plan.as_mut()?;
        let Stage::Exploring(exploration) = &mut loaded.stage else { return None };
        let (fence, speed_m_s) = (&exploration.fence, exploration.speed_m_s);
        exploration.run_m += speed_m_s * step_s;
        if loaded.length_m > 0.0 && exploration.run_m >= loaded.length_m {
            self.finish_plan(Some(fix.position));
            return None;
        }
        let is_inside = if was_inside {
            fence.depth_m(fix.position) > -self.hull.length_m
        } else if matches!(exploration.mind, Mind::Sweep(_)) {
            fence.depth_m(fix.position) > 0.0
        } else {
            fence.safest_deg(fix, fix.heading_deg, speed_m_s).1
        };
        if !is_inside {
            let entry = fence.entry(fix.position);
            let pace = Pace { speed_m_s, acceleration_m_s2: 1.0, stop_at_end: false, hold_heading_deg: None };
            self.task = Task::Survey { on_line: false };
            if let Some(helm) = self.make_way(fix, entry, None, pace, step_s) {
                return Some(helm);
            }
        }
        self.begin(Task::Survey { on_line: true });
        let Stage::Exploring(exploration) = &mut self.plan.as_mut()?.stage else { return None };
        if let Some(sweeping) = exploration.sweeping_mut() {
            if !was_inside {
                sweeping.interrupt();
            }
            return self.sweep(fix, step_s);
        }
        let helm = exploration.helm(fix, &self.hull, view);
        self.events.extend(exploration.watch_camera(step_s));
        Some(helm)
    }
}
