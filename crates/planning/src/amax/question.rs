//! What to do next, worked out from a copy of all that the sweeper knows.

use super::{
    Ground, Method, Rig, baselines, choice::best_rectangle, field::Field, leftovers::best_leftover, snags::Snag, walls,
};
use crate::{Point, Vector, grid::OccupancyGrid};

/// It looks close by first, which is much quicker. In footprints, or in the room that the hull needs if that is more.
const REACHES: [f64; 3] = [6.0, 18.0, f64::INFINITY];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Work {
    Lanes,
    Edge,
    Patch,
    Run,
}

#[derive(Debug, Clone)]
pub(super) struct Job {
    pub work: Work,
    pub points: Vec<Point>,
    /// How far to one side of each point the hull passes, if it does.
    pub outwards: Vec<Vector>,
    pub rate_m2_s: f64,
    /// Its own, and then the next best.
    pub rectangles: Vec<[Point; 4]>,
}

impl Job {
    pub fn new(work: Work, points: Vec<Point>, rate_m2_s: f64) -> Self {
        Self { work, points, outwards: Vec::new(), rate_m2_s, rectangles: Vec::new() }
    }

    pub fn best(jobs: impl IntoIterator<Item = Self>) -> Option<Self> {
        jobs.into_iter().max_by(|a, b| a.rate_m2_s.total_cmp(&b.rate_m2_s))
    }
}

pub struct Question {
    pub(super) method: Method,
    pub(super) rig: Rig,
    pub(super) ground: Ground,
    pub(super) map: Option<OccupancyGrid>,
    pub(super) at: Point,
    /// Of the last run.
    pub(super) ahead: Vector,
    pub(super) left_s: f64,
    pub(super) snags: Vec<Snag>,
    pub(super) trusts_trail: bool,
    pub(super) seeks_lanes: bool,
    /// A point on one of the boustrophedon's lines, and their direction.
    pub(super) lines: Option<(Point, Vector)>,
    pub(super) seed: u64,
}

pub struct Answer {
    /// The way there, and what to do there.
    pub(super) next: Option<(Vec<Point>, Job)>,
    pub(super) lines: Option<(Point, Vector)>,
}

impl Question {
    /// It takes some tens of milliseconds on a map of a million cells.
    pub fn answer(mut self) -> Answer {
        let reaches_m = REACHES.map(|reach| reach * self.rig.footprint_m.max(self.rig.room_m()));
        let search = |question: &Self, reaches_m: &[f64], find: &dyn Fn(&Field) -> Option<Job>| {
            reaches_m.iter().find_map(|&reach_m| {
                let field = Field::new(question, reach_m);
                let job = find(&field)?;
                Some((field.way(*job.points.first()?)?, job))
            })
        };
        let next = match self.method {
            Method::Random => {
                search(&self, &reaches_m[..1], &|field| baselines::random_run(field, self.ahead, self.seed))
            }
            _ if !self.seeks_lanes => None,
            Method::Amax => search(&self, &reaches_m[2..], &|field| best_rectangle(field, self.left_s)),
            Method::Boustrophedon => {
                let by_walls = || (self.at, walls::direction(&Field::new(&self, f64::INFINITY), f64::INFINITY));
                let (origin, along) = self.lines.unwrap_or_else(by_walls);
                self.lines = Some((origin, along));
                search(&self, &reaches_m[1..], &|field| baselines::next_line(field, origin, along))
            }
        };
        Answer { next: next.or_else(|| search(&self, &reaches_m, &best_leftover)), lines: self.lines }
    }
}
