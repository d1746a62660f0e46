//! Keeping clear of the other vehicles, by what they say of their positions.
//!
//! Of two that would come too close, one gives way early. The other acts only if that is not enough. A vehicle that gives
//! way keeps its place in its route, and goes back to it, so nothing goes unseen.

use leadline_planning::{
    Point, Vector,
    geodesy::{heading_deg, heading_vector, turn_deg},
};
use leadline_protocol::{Event, Hull, Mode, Severity, VehicleId};

use crate::{
    berths::SEPARATION_LENGTHS,
    drivers::Helm,
    peers::CONNECTED_S,
    pilot::{Pilot, Task, follower::Follower, navigator::Fix, steering::on_heading, way::Way},
};

/// In separations: the room that is kept by the one that gives way, and by the one that stands on.
pub(super) const ROOMS: [f64; 2] = [1.35, 1.05];
const FORECAST_STEP_S: f64 = 0.5;
const FORECAST_STEPS: usize = 12;
/// How quickly a hull takes up a new speed, and how fast one turns on the spot.
const SPEED_LAG_S: f64 = 1.2;
const PIVOT_DEG_S: f64 = 60.0;
/// Divers that are this many separations apart in depth pass over one another.
const DEPTH_SEPARATIONS: f64 = 0.5;
/// A vehicle in the way for this long is not going to move.
const PATIENCE_S: f64 = 15.0;
const LEAST_S: f64 = 1.0;
/// Giving way makes one event in this long.
const EPISODE_S: f64 = 60.0;

type Forecast = [Point; FORECAST_STEPS];

#[derive(Default)]
pub struct Apart {
    /// How long it has been giving way.
    giving_way_s: Option<f64>,
    /// Vehicles that stay in the way, and where.
    pub(super) lying: Vec<(VehicleId, Point)>,
    quiet_s: f64,
}

impl Apart {
    pub fn is_giving_way(&self) -> bool {
        self.giving_way_s.is_some()
    }
}

struct Other {
    vehicle: VehicleId,
    at: Point,
    velocity_m_s: Vector,
    room_m: f64,
}

impl Other {
    /// How far a forecast comes inside its room. One that is inside already may leave, but go no deeper.
    fn intrusion_m(&self, from: Point, forecast: &Forecast) -> f64 {
        let least_m = self.room_m.min((from - self.at).norm() - 0.02 * self.room_m);
        let gaps = forecast
            .iter()
            .zip(1..)
            .map(|(at, step)| (at - self.at - self.velocity_m_s * FORECAST_STEP_S * f64::from(step)).norm());
        gaps.map(|gap_m| least_m - gap_m).fold(0.0, f64::max)
    }
}

/// A vehicle that will not dodge comes first, then one at work, then one on passage, and last one that is only waiting.
fn precedence(mode: Mode) -> u8 {
    match mode {
        Mode::Stopped | Mode::Manual | Mode::Replaying => 3,
        Mode::Surveying | Mode::Exploring => 2,
        Mode::GoingTo | Mode::ReturningHome | Mode::Steering => 1,
        Mode::Holding | Mode::Paused => 0,
    }
}

/// Where a hull goes that turns onto a heading. `None` is with the motors off.
fn forecast(fix: &Fix, hull: &Hull, course: Option<(f64, f64)>) -> Forecast {
    let (mut at, mut now_deg, mut speed_m_s) = (fix.position, fix.heading_deg, fix.water_m_s.norm());
    std::array::from_fn(|_| {
        let (wanted_deg, wanted_m_s) = course.unwrap_or((now_deg, 0.0));
        let error_deg = turn_deg(now_deg, wanted_deg);
        let (rate_deg_s, wanted_m_s) = match hull.turn_radius_m > 0.0 {
            true => ((speed_m_s / hull.turn_radius_m).to_degrees(), wanted_m_s),
            false => (PIVOT_DEG_S, if error_deg.abs() < 45.0 { wanted_m_s } else { 0.0 }),
        };
        now_deg += error_deg.clamp(-rate_deg_s * FORECAST_STEP_S, rate_deg_s * FORECAST_STEP_S);
        speed_m_s += (wanted_m_s - speed_m_s) * FORECAST_STEP_S / (SPEED_LAG_S + FORECAST_STEP_S);
        at += (heading_vector(now_deg) * speed_m_s + fix.drift_m_s) * FORECAST_STEP_S;
        at
    })
}

impl Pilot {
    pub(in crate::pilot) fn separation_m(&self) -> f64 {
        let ruled_m = self.search.as_ref().and_then(|part| part.rules().separation_m);
        ruled_m.unwrap_or(SEPARATION_LENGTHS * self.hull.length_m)
    }

    /// The helm that gives way, or `None` when the task may steer.
    pub(in crate::pilot) fn keep_apart(&mut self, fix: &Fix, step_s: f64) -> Option<Helm> {
        let closing_m = 2.0 * self.hull.cruise_speed_m_s * FORECAST_STEP_S * FORECAST_STEPS as f64;
        if self.awaits_neighbours(fix.position, self.separation_m() + closing_m) {
            return Some(Helm::MotorsOff);
        }
        self.forget_those_that_moved();
        let others = self.others_near(fix);
        let so_far_s = self.safety.apart.giving_way_s.take();
        self.safety.apart.quiet_s -= step_s;
        let intended = self.intended(fix, so_far_s.is_some());
        let in_the_way = others.iter().find(|other| other.intrusion_m(fix.position, &intended) > 0.0);
        if in_the_way.is_none() && so_far_s.is_none_or(|so_far_s| so_far_s >= LEAST_S || others.is_empty()) {
            so_far_s.inspect(|_| self.go_on_after_giving_way());
            self.skip_past_lying(fix, 0.0);
            return None;
        }
        if let Some(other) = in_the_way.filter(|_| self.safety.apart.quiet_s <= 0.0) {
            self.safety.apart.quiet_s = EPISODE_S;
            let event = Event::new(Severity::Info, "giving_way", format!("Giving way to {}.", other.vehicle));
            self.events.push(Event { place: self.readings.position, ..event });
        }
        let so_far_s = so_far_s.unwrap_or(0.0) + step_s;
        if let Some(other) = in_the_way.filter(|_| so_far_s > PATIENCE_S && self.followed().is_some()) {
            self.go_round(other.vehicle.clone(), other.at, fix);
            return Some(Helm::MotorsOff);
        }
        self.safety.apart.giving_way_s = Some(so_far_s);
        let is_held_up = so_far_s > PATIENCE_S || in_the_way.is_some_and(|other| self.is_lying(&other.vehicle));
        let (aim, speed_m_s) = (intended[FORECAST_STEPS - 1], self.hull.cruise_speed_m_s);
        // To starboard first, so that two that meet head on choose the same side.
        let courses = (0..24).map(|turn| Some((fix.heading_deg + 15.0 * f64::from(turn), speed_m_s)));
        let cost = |course: &Option<(f64, f64)>| {
            let forecast = forecast(fix, &self.hull, *course);
            let intrusion_m: f64 = others.iter().map(|other| other.intrusion_m(fix.position, &forecast)).sum();
            let is_aground = forecast.iter().step_by(3).any(|at| self.is_beyond_water(fix.position, *at));
            // Waiting is tidier than going round, until it has gone on too long.
            let astray_m = match course {
                None if !is_held_up => 0.0,
                _ => (forecast[FORECAST_STEPS - 1] - aim).norm(),
            };
            100.0 * (intrusion_m + if is_aground { self.separation_m() } else { 0.0 }) + astray_m
        };
        let costed = [None].into_iter().chain(courses).map(|course| (cost(&course), course));
        let (_, course) = costed.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(
            course.map_or(Helm::MotorsOff, |(heading_deg, speed_m_s)| {
                on_heading(heading_deg, speed_m_s, fix, &self.hull)
            }),
        )
    }

    fn is_beyond_water(&self, from: Point, at: Point) -> bool {
        let leaves = |water: &leadline_planning::geometry::Region| water.contains(from) && !water.contains(at);
        self.chart.as_ref().is_some_and(|chart| chart.forbids(at) || chart.inside().is_some_and(leaves))
    }

    fn others_near(&self, fix: &Fix) -> Vec<Other> {
        let (Some(fellowship), Some(frame)) = (&self.fellowship, self.frame) else { return Vec::new() };
        let (own, separation_m) = ((precedence(self.mode()), fellowship.node.id()), self.separation_m());
        let fresh = fellowship.node.states().filter(|(_, age_s, _)| *age_s < CONNECTED_S && self.task != Task::Manual);
        let others = fresh.filter_map(|(vehicle, age_s, state)| {
            let depths = self.readings.depth_m.zip(state.depth_m);
            let is_level = depths.is_none_or(|(own_m, its_m)| (own_m - its_m).abs() < DEPTH_SEPARATIONS * separation_m);
            let velocity_m_s = Vector::from(state.velocity_m_s.unwrap_or_default());
            let at = frame.to_local(state.position.filter(|_| is_level)?) + velocity_m_s * age_s;
            let room_m =
                separation_m * ROOMS[usize::from(own > (precedence(state.mode), vehicle) || self.is_lying(vehicle))];
            let reach_m = (velocity_m_s.norm() + self.hull.max_speed_m_s) * FORECAST_STEP_S * FORECAST_STEPS as f64;
            ((at - fix.position).norm() < room_m + reach_m).then(|| Other {
                vehicle: vehicle.clone(),
                at,
                velocity_m_s,
                room_m,
            })
        });
        others.collect()
    }

    fn followed(&self) -> Option<&Follower> {
        match (&self.way, self.task) {
            (Some(Way::Laid(way)), _) => Some(way),
            (_, Task::Survey { on_line: true }) => self.survey(),
            _ => None,
        }
    }

    /// Where the task would take it. Once it is off its route, that is back to the route and then along it.
    fn intended(&self, fix: &Fix, is_off_route: bool) -> Forecast {
        let Some(route) = self.followed() else {
            // With a way still to lay, it is going nowhere yet.
            let has_no_way = matches!(self.task, Task::Passage { .. }) || self.survey().is_some();
            let course = (self.is_under_way() && !has_no_way).then_some((fix.heading_deg, self.hull.cruise_speed_m_s));
            return if is_off_route || course.is_some() {
                forecast(fix, &self.hull, course)
            } else {
                [fix.position; FORECAST_STEPS]
            };
        };
        let (back, speed_m_s) = (route.ahead(0.0) - fix.position, route.pace().speed_m_s);
        if is_off_route && back.norm() > speed_m_s * FORECAST_STEP_S * FORECAST_STEPS as f64 {
            return forecast(fix, &self.hull, Some((heading_deg(back), speed_m_s)));
        }
        std::array::from_fn(|step| {
            let run_m = speed_m_s * FORECAST_STEP_S * (step + 1) as f64;
            match run_m < back.norm() {
                true => fix.position + back * (run_m / back.norm()),
                false => route.ahead(run_m - back.norm()),
            }
        })
    }

    fn go_on_after_giving_way(&mut self) {
        match self.task {
            Task::Hold { paused, .. } => self.begin(Task::Hold { point: None, paused }),
            // One that has only slowed on its line just goes on along it.
            Task::Survey { on_line: true }
                if self.survey().zip(self.fix).is_some_and(|(survey, fix)| {
                    let (place, course_deg) = survey.place();
                    (place - fix.position).norm() > 1.5 * self.hull.length_m
                        || (self.hull.turn_radius_m > 0.0 && turn_deg(fix.heading_deg, course_deg).abs() > 45.0)
                }) =>
            {
                self.begin(Task::Survey { on_line: false });
            }
            _ => self.way = None,
        }
    }
}
