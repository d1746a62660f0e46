//! The helm that each task wants.

use leadline_planning::{
    Point,
    geodesy::{heading_vector, turn_deg},
};
use leadline_protocol::{Hull, Mode, Sweep, safety::Stick};

use super::{
    Pilot, Stage, Task,
    follower::{ALIGNED_DEG, HEADING_GAIN_PER_S, PIVOT_GAIN_PER_S, Pace},
    hold,
    navigator::Fix,
};
use crate::drivers::Helm;

/// At full stick, for a hull that turns on the spot.
const MANUAL_PIVOT_DEG_S: f64 = 60.0;
/// A hull that steers by its thrust gets this share of cruising speed to turn with.
const STEERAGE_SHARE: f64 = 0.5;

impl Pilot {
    /// What a program has asked for, or else `usual_m_s`.
    fn speed_m_s(&self, usual_m_s: f64) -> f64 {
        let Hull { cruise_speed_m_s, max_speed_m_s, .. } = self.hull;
        self.set_speed_m_s.map_or(usual_m_s, |speed_m_s| speed_m_s.max(0.2 * cruise_speed_m_s).min(max_speed_m_s))
    }

    pub(super) fn steer(&mut self, fix: &Fix, step_s: f64) -> Helm {
        let speed_m_s = self.speed_m_s(self.hull.cruise_speed_m_s);
        let cruise = Pace { speed_m_s, acceleration_m_s2: 1.0, stop_at_end: true, hold_heading_deg: None };
        if matches!(self.task, Task::Survey { .. }) {
            self.skip_blocked_route(fix);
        }
        let helm = match self.task {
            Task::Stop => None,
            Task::Hold { point, paused } => {
                let point = point.unwrap_or(fix.position);
                self.task = Task::Hold { point: Some(point), paused };
                let on_station = hold::hold(point, fix, &self.hull).filter(|_| self.way.is_none());
                on_station.or_else(|| self.make_way(fix, point, None, cruise, step_s))
            }
            Task::Survey { .. } if self.exploration().is_some() => self.explore(fix, step_s),
            Task::Survey { on_line: false } => self.join_survey(fix, step_s).or_else(|| self.fly_survey(fix, step_s)),
            Task::Survey { on_line: true } => self.fly_survey(fix, step_s),
            Task::Passage { point, mode, arrive_deg, .. } => {
                let is_there = (point - fix.position).norm() < self.hull.length_m / 2.0;
                let is_done = is_there && self.way.is_none() && arrive_deg.is_none();
                let helm = if is_done { None } else { self.make_way(fix, point, arrive_deg, cruise, step_s) };
                if helm.is_none() {
                    self.arrive(point, mode);
                }
                helm
            }
            Task::Steer { heading_deg, under_way } => {
                Some(on_heading(heading_deg, if under_way { speed_m_s } else { 0.0 }, fix, &self.hull))
            }
            Task::Manual => Some(self.by_hand()),
        };
        helm.unwrap_or(Helm::MotorsOff)
    }

    pub(super) fn by_hand(&self) -> Helm {
        self.stick.map_or(Helm::MotorsOff, |stick| stick_helm(stick, &self.hull))
    }

    /// No failsafe stands between the transmitter and the motors: it is the last resort when they are wrong.
    pub(super) fn by_transmitter(&self) -> Helm {
        let on_the_spot = Hull { turn_radius_m: 0.0, cruise_speed_m_s: self.hull.max_speed_m_s, ..self.hull.clone() };
        self.devices.transmitter.map_or(Helm::MotorsOff, |stick| stick_helm(stick, &on_the_spot))
    }

    pub(super) fn arrive(&mut self, point: Point, mode: Mode) {
        self.begin(Task::Hold { point: Some(point), paused: false });
        self.outcome = Some(Ok(()));
        if mode == Mode::ReturningHome {
            self.report("arrived_home", "Arrived home, and holding there.");
        } else if !self.program_has_helm() {
            self.report("arrived", "Arrived at the target, and holding there.");
        }
    }

    /// `None` once the vehicle is on the line.
    fn join_survey(&mut self, fix: &Fix, step_s: f64) -> Option<Helm> {
        let survey = self.survey()?;
        let ((point, course_deg), pace) = (survey.place(), Pace { stop_at_end: false, ..survey.pace() });
        let lined_up = (point - fix.position).norm() < self.hull.length_m / 4.0
            && (self.hull.turn_radius_m <= 0.0 || turn_deg(fix.heading_deg, course_deg).abs() < 20.0);
        if lined_up && self.way.is_none() { None } else { self.make_way(fix, point, Some(course_deg), pace, step_s) }
    }

    fn fly_survey(&mut self, fix: &Fix, step_s: f64) -> Option<Helm> {
        self.task = Task::Survey { on_line: true };
        let speed_m_s = self.speed_m_s(self.plan.as_ref()?.plan.options.speed_m_s);
        let Stage::Begun(survey) = &mut self.plan.as_mut()?.stage else { return None };
        survey.set_speed(speed_m_s);
        let (helm, end) = (survey.steer(fix, &self.hull, step_s), survey.end());
        if helm.is_none() {
            self.finish_plan(Some(end));
        }
        self.adapt();
        helm
    }

    /// Holds at the route's end, or with none where the vehicle is.
    pub(super) fn finish_plan(&mut self, end: Option<Point>) {
        let swept = self.sweep_report().map(|sweep| Sweep { rectangles: Vec::new(), ..sweep });
        let message = match self.exploration() {
            _ if self.program_has_helm() => "The program's survey or exploration is finished.",
            Some(_) if swept.as_ref().is_some_and(|sweep| sweep.left_s != Some(0.0)) => {
                "All the ground that it can reach is covered, and the vehicle is holding."
            }
            Some(_) => "The time to explore is up, and the vehicle is holding.",
            None => "Plan finished, and holding at its end.",
        };
        self.plan.iter_mut().for_each(|loaded| (loaded.stage, loaded.swept) = (Stage::Finished, swept.clone()));
        self.begin(Task::Hold { point: end, paused: false });
        self.outcome = Some(Ok(()));
        self.report("plan_finished", message);
    }
}

pub fn on_heading(heading_deg: f64, speed_m_s: f64, fix: &Fix, hull: &Hull) -> Helm {
    let error_deg = turn_deg(fix.heading_deg, heading_deg);
    if hull.turn_radius_m > 0.0 {
        return Helm::Steer { speed_m_s, turn_rate_deg_s: fix.turn_gain_per_s(HEADING_GAIN_PER_S) * error_deg };
    }
    let speed_m_s = speed_m_s * (1.0 - (error_deg / (2.0 * ALIGNED_DEG)).powi(2)).max(0.0);
    let turn_rate_deg_s = fix.turn_gain_per_s(PIVOT_GAIN_PER_S) * error_deg;
    if !hull.moves_sideways {
        return Helm::Steer { speed_m_s, turn_rate_deg_s };
    }
    let [ahead_m_s, starboard_m_s] =
        [0.0, 90.0].map(|side| -fix.drift_m_s.dot(&heading_vector(fix.heading_deg + side)));
    Helm::Slide { ahead_m_s: speed_m_s + ahead_m_s, starboard_m_s, turn_rate_deg_s }
}

fn stick_helm(stick: Stick, hull: &Hull) -> Helm {
    let Hull { cruise_speed_m_s, max_speed_m_s, turn_radius_m, .. } = *hull;
    let top_m_s = max_speed_m_s.min(1.5 * cruise_speed_m_s);
    let (speed_m_s, turn_rate_deg_s) = (stick.ahead * top_m_s, stick.turn * MANUAL_PIVOT_DEG_S);
    if stick == Stick::default() {
        Helm::MotorsOff
    } else if turn_radius_m > 0.0 {
        let speed_m_s = speed_m_s.max(stick.turn.abs() * STEERAGE_SHARE * cruise_speed_m_s);
        Helm::Steer { speed_m_s, turn_rate_deg_s: stick.turn * (speed_m_s / turn_radius_m).to_degrees() }
    } else if hull.moves_sideways {
        Helm::Slide { ahead_m_s: speed_m_s, starboard_m_s: stick.sideways * cruise_speed_m_s, turn_rate_deg_s }
    } else {
        Helm::Steer { speed_m_s, turn_rate_deg_s }
    }
}
