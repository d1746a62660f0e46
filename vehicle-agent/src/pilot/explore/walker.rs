//! The behaviours that walk from cell to cell of the ground: `brownian`, `stochastic` and `curiosity`.

use leadline_planning::{Point, Vector, geodesy::heading_deg};
use leadline_protocol::Attention;
use leadline_vision::curiosity::{Cell, Gaze, SIDES, Scored, Sight, Walk};

use super::{
    Explorer, Fence, Situation,
    lookout::{Lookout, Shot},
};
use crate::pilot::Workplace;

/// This many cells span the camera's view, so that it sees the neighbours of the one that it is over.
const CELLS_IN_VIEW: f64 = 3.0;

/// A step under way.
#[derive(Clone, Copy)]
struct Step {
    from: Point,
    /// A unit vector.
    along: Vector,
    /// It is given up at this run.
    until_m: f64,
}

pub struct Walker {
    walk: Walk,
    seed: u64,
    /// Fixed at the first step.
    cell_m: Option<f64>,
    step: Option<Step>,
    /// Absent for a walker that does not look.
    lookout: Option<Lookout<Gaze, Sight>>,
    /// The ground that it has lately seen.
    seen: Vec<Scored>,
    attention: Option<Attention>,
}

impl Walker {
    pub fn brownian(seed: u64) -> Self {
        Self {
            walk: Walk::brownian(seed),
            seed,
            cell_m: None,
            step: None,
            lookout: None,
            seen: Vec::new(),
            attention: None,
        }
    }

    pub fn stochastic(seed: u64) -> Self {
        Self { walk: Walk::repelled(seed), ..Self::brownian(seed) }
    }

    pub fn curious(seed: u64, workplace: Workplace) -> Self {
        Self { lookout: Some(Lookout::new(workplace)), ..Self::stochastic(seed) }
    }

    /// The highest topic perplexity in the quarter of the neighbouring ground that lies to one side of the vehicle.
    fn appeal(&self, from: Point, along: Vector, fence: &Fence, cell_m: f64) -> f64 {
        let reach_m = CELLS_IN_VIEW * cell_m + fence.turning_round_m() / 2.0;
        let is_that_way = |offset: Vector| offset.norm() < reach_m && offset.dot(&along) > offset.perp(&along).abs();
        let cells = self.seen.iter().filter(|cell| is_that_way(cell.at - from) && fence.admits(cell.at));
        cells.map(|cell| cell.score).fold(1.0, f64::max)
    }

    fn next_step(&mut self, &Situation { fix, fence, run_m, .. }: &Situation, cell_m: f64) -> Option<Step> {
        let from = fix.position;
        let appeals = SIDES.map(unit).map(|along| {
            if fence.is_open(from, heading_deg(along), 1.5 * cell_m) {
                self.appeal(from, along, fence, cell_m)
            } else {
                0.0
            }
        });
        let cell = [from.x, from.y].map(|metres| (metres / cell_m).round() as i32);
        let along = unit(self.walk.step(cell, appeals)?);
        Some(Step { from, along, until_m: run_m + 3.0 * cell_m + 1.5 * fence.turning_round_m() })
    }
}

fn unit(side: Cell) -> Vector {
    side.map(f64::from).into()
}

impl Explorer for Walker {
    fn course_deg(&mut self, situation: &Situation) -> f64 {
        let &Situation { fix, fence, run_m, view } = situation;
        if let Some(finding) = self.lookout.as_mut().and_then(Lookout::take_finding) {
            let Sight { cells, behind } = &finding.scores;
            let scores: Vec<_> = cells.iter().map(|cell| fence.admits(cell.at).then_some(cell.score)).collect();
            self.attention = Some(finding.attention(Gaze::GRID, &scores, None));
            self.seen = [&cells[..], behind].concat();
        }
        let cell_m = *self.cell_m.get_or_insert(view.placement.size().min() / CELLS_IN_VIEW);
        let goes_on = |step: &Step| run_m < step.until_m && (fix.position - step.from).dot(&step.along) < cell_m;
        self.step = self.step.filter(goes_on).or_else(|| self.next_step(situation, cell_m));
        self.step.map_or(fix.heading_deg, |step| heading_deg(step.along))
    }

    fn look(&mut self, shot: Shot) {
        if let Some(lookout) = &mut self.lookout {
            lookout.gaze(shot, self.seed);
        }
    }

    fn take_attention(&mut self) -> Option<Attention> {
        self.attention.take()
    }
}
