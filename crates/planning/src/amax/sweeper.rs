//! A sweep under way: it keeps the marks, follows each job, and asks for the next.

use super::{
    Answer, Ground, Method, Question, Rig,
    course::Course,
    dodge::{Surroundings, beside_wall},
    ground::{COVERED, SKIRTED, TRAIL, TRIED},
    question::Work,
    snags::Snags,
};
use crate::{Point, Vector, geometry::Region, grid::OccupancyGrid};

/// How often the map is compared with the job in hand.
const REVIEW_S: f64 = 1.0;
const RECOUNT_S: f64 = 10.0;
/// Once it knows this many times as much ground as it did, there may be a better rectangle.
const GROWTH: f64 = 1.5;
/// With no lanes left, it looks again once it knows this many more square footprints.
const NEW_FOOTPRINTS: f64 = 12.0;

pub struct Senses<'a> {
    pub at: Point,
    /// `None` on a known chart.
    pub map: Option<&'a OccupancyGrid>,
    /// Of the latest scan.
    pub echoes: &'a [Point],
    /// Until the deadline, which may be infinite.
    pub left_s: f64,
}

pub enum Order {
    SteerFor(Point),
    /// Give the answer to [`Sweeper::take`].
    Think(Box<Question>),
    /// For an answer.
    Wait,
    /// Nothing is left that it can reach.
    Done,
}

enum State {
    Idle,
    Asking { seeks_lanes: bool },
    Working(Course),
    Done,
}

pub struct Sweeper {
    method: Method,
    rig: Rig,
    ground: Ground,
    seed: u64,
    state: State,
    time_s: f64,
    reviewed_s: f64,
    counted_s: f64,
    last_at: Option<Point>,
    ahead: Vector,
    known_m2: f64,
    /// When the job in hand was chosen.
    planned_m2: f64,
    /// When no lanes were found.
    laneless_m2: Option<f64>,
    lines: Option<(Point, Vector)>,
    snags: Snags,
    /// It found nothing, and is asking once more with every doubt in its favour.
    is_last_look: bool,
    has_echoes: bool,
}

impl Sweeper {
    /// The error is for the operator.
    pub fn new(method: Method, area: &Region, rig: Rig, seed: u64) -> Result<Self, String> {
        Ok(Self {
            method,
            rig,
            ground: Ground::new(area, &rig)?,
            seed,
            state: State::Idle,
            time_s: 0.0,
            reviewed_s: 0.0,
            counted_s: f64::NEG_INFINITY,
            last_at: None,
            ahead: Vector::zeros(),
            known_m2: 0.0,
            planned_m2: 0.0,
            laneless_m2: None,
            lines: None,
            snags: Snags::default(),
            is_last_look: false,
            has_echoes: false,
        })
    }

    /// As it is to be steered now.
    pub fn rig(&self) -> Rig {
        self.rig
    }

    pub fn covered_m2(&self) -> f64 {
        self.ground.covered_m2()
    }

    pub fn known_m2(&self) -> f64 {
        self.known_m2.max(self.covered_m2())
    }

    /// The one that it is working, and then the next best.
    pub fn rectangles(&self) -> &[[Point; 4]] {
        match &self.state {
            State::Working(course) => &course.rectangles,
            _ => &[],
        }
    }

    /// Drops the job in hand and any question that is open, as when something else has had the helm.
    pub fn interrupt(&mut self) {
        (self.state, self.last_at) = (State::Idle, None);
    }

    pub fn step(&mut self, senses: &Senses, step_s: f64) -> Order {
        self.time_s += step_s;
        self.has_echoes |= !senses.echoes.is_empty();
        self.mark_passage(senses);
        if self.time_s - self.counted_s >= RECOUNT_S {
            (self.known_m2, self.counted_s) = (self.ground.known_m2(senses.map), self.time_s);
        }
        match self.state {
            State::Done => Order::Done,
            State::Asking { .. } => Order::Wait,
            _ => self.follow(senses, step_s).map_or_else(|| Order::Think(Box::new(self.ask(senses))), Order::SteerFor),
        }
    }

    /// Returns a point to steer for until the next step, if there is a job.
    pub fn take(&mut self, Answer { next, lines }: Answer) -> Option<Point> {
        let State::Asking { seeks_lanes } = self.state else {
            return None;
        };
        if seeks_lanes {
            let has_lanes = next.as_ref().is_some_and(|(_, job)| job.work == Work::Lanes);
            self.laneless_m2 = (!has_lanes).then_some(self.known_m2);
        }
        (self.lines, self.planned_m2) = (lines, self.known_m2);
        let was_last_look = std::mem::replace(&mut self.is_last_look, next.is_none());
        self.state = match next {
            Some((way, job)) => State::Working(Course::new(&way, job, self.ground.raster)),
            None if was_last_look && self.has_echoes && self.rig.pivots() && !self.rig.squeezes => {
                (self.rig.squeezes, self.is_last_look) = (true, false);
                (self.snags, self.laneless_m2) = Default::default();
                State::Idle
            }
            None if was_last_look => State::Done,
            None => State::Idle,
        };
        let State::Working(course) = &self.state else {
            return None;
        };
        let at = self.last_at?;
        course.rest().iter().map(|step| step.at).find(|aim| (aim - at).norm() >= self.rig.look_m())
    }

    fn mark_passage(&mut self, &Senses { at, echoes, .. }: &Senses) {
        let (raster, half_m) = (self.ground.raster, self.rig.footprint_m / 2.0);
        // A longer step is a jump in the fix.
        let from = self.last_at.replace(at).filter(|last| (last - at).norm() < 4.0 * self.rig.look_m()).unwrap_or(at);
        for place in raster.along(from, at).skip(1) {
            self.ground.mark(place, half_m, COVERED);
            self.ground.mark(place, 1.2 * raster.cell_m, TRAIL);
        }
        if echoes.iter().any(|echo| (echo - at).norm() < 1.05 * half_m) {
            self.ground.mark(at, 0.6 * half_m, SKIRTED);
        }
    }

    /// `None` once there is no job, or it is done or overtaken.
    fn follow(&mut self, senses: &Senses, step_s: f64) -> Option<Point> {
        let (rig, cell_m) = (self.rig, self.ground.raster.cell_m);
        let State::Working(course) = &mut self.state else {
            return None;
        };
        let (mark, radius_m) = match course.work {
            Work::Edge => (SKIRTED, 3.0 * cell_m),
            Work::Patch => (TRIED, rig.footprint_m / 2.0 + cell_m / 2.0),
            Work::Lanes => (TRIED, rig.footprint_m / 4.0),
            Work::Run => (0, 0.0),
        };
        for step in course.advance(senses.at, &rig, step_s) {
            self.ahead = step.along;
            step.place.into_iter().for_each(|place| self.ground.mark(place, radius_m, mark));
        }
        let aim = course.aim()?;
        let is_stalled =
            course.stalled_s > 2.0 * rig.turn_s() + (aim.at - senses.at).norm().min(4.0 * rig.room_m()) / rig.speed_m_s;
        // If it went on trying, noise in the ranges would let it inch into a gap that it does not fit.
        let is_pinched = rig.squeezes
            && course.stalled_s > REVIEW_S / 2.0
            && Surroundings::new(rig, senses.at, senses.echoes).is_pinched();
        let mut trouble = (is_stalled || is_pinched).then_some(aim);
        if self.time_s - self.reviewed_s >= REVIEW_S {
            self.reviewed_s = self.time_s;
            if self.method == Method::Amax && self.known_m2 > GROWTH * self.planned_m2 {
                return None;
            }
            let soon = course.rest().iter().take((4.0 * rig.look_m() / cell_m) as usize).step_by(2);
            let is_taken = |at| senses.map.is_some_and(|map| !map.obstacles_near(at, 0.3 * rig.radius_m).is_empty());
            trouble = trouble.or(soon.copied().find(|step| is_taken(step.at) && !self.ground.has(step.at, TRAIL)));
        }
        if let Some(step) = trouble {
            let echoes = senses.echoes.iter().filter(|echo| (*echo - step.at).norm() < 3.0 * rig.room_m());
            self.snags.add(step.place.unwrap_or(step.at), echoes.copied().collect(), self.time_s, rig.look_m());
            step.place.into_iter().for_each(|place| self.ground.mark(place, radius_m, mark));
            self.ahead = Vector::zeros();
            return None;
        }
        let is_skirting = course.work == Work::Edge && aim.place.is_some() && rig.pivots();
        Some(if is_skirting { beside_wall(aim.at, senses.echoes, &rig) } else { aim.at })
    }

    fn ask(&mut self, senses: &Senses) -> Question {
        let new_m2 = NEW_FOOTPRINTS * self.rig.footprint_m.powi(2);
        let seeks_lanes = self.laneless_m2.is_none_or(|then_m2| self.known_m2 > then_m2 + new_m2);
        self.state = State::Asking { seeks_lanes };
        Question {
            method: self.method,
            rig: self.rig,
            ground: self.ground.clone(),
            map: senses.map.cloned(),
            at: senses.at,
            ahead: self.ahead,
            left_s: senses.left_s,
            snags: self.snags.in_force(if self.is_last_look { f64::INFINITY } else { self.time_s }),
            trusts_trail: self.rig.pivots() || self.is_last_look,
            seeks_lanes,
            lines: self.lines,
            seed: self.seed ^ self.time_s.to_bits(),
        }
    }
}
