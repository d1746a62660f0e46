//! A random walk over a grid: equations 5 and 8 of Girdhar and Dudek (2014).

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// A column and a row.
pub type Cell = [i32; 2];

/// The steps to a cell's four neighbours.
pub const SIDES: [Cell; 4] = [[0, 1], [1, 0], [0, -1], [-1, 0]];
/// A visit repels its own cell as if from half a cell away.
const LEAST_DISTANCE_SQUARED: f64 = 0.25;
/// Older visits are forgotten, which bounds the time that a step takes.
const MOST_VISITS: usize = 20_000;

#[derive(Debug, Clone)]
pub struct Walk {
    /// Absent for a walk that does not mind where it has been.
    visits: Option<VecDeque<Cell>>,
    random: Pcg64Mcg,
}

impl Walk {
    pub fn brownian(seed: u64) -> Self {
        Self { visits: None, random: Pcg64Mcg::seed_from_u64(seed) }
    }

    /// One that is pushed away from each cell that it has stepped from.
    pub fn repelled(seed: u64) -> Self {
        Self { visits: Some(VecDeque::new()), ..Self::brownian(seed) }
    }

    /// Picks one of [`SIDES`], with a chance in proportion to its appeal over its repulsion. An appeal of zero bars a
    /// side, and there is no step when all are barred.
    pub fn step(&mut self, from: Cell, appeals: [f64; 4]) -> Option<Cell> {
        if let Some(visits) = &mut self.visits {
            if visits.len() == MOST_VISITS {
                visits.pop_front();
            }
            visits.push_back(from);
        }
        let weights: [f64; 4] = std::array::from_fn(|side| appeals[side] / self.repulsion(from, SIDES[side]));
        let mut left = self.random.random::<f64>() * weights.iter().sum::<f64>();
        let mut open = SIDES.into_iter().zip(weights).filter(|(_, weight)| *weight > 0.0);
        let last = open.clone().next_back();
        let drawn = open.find(|(_, weight)| {
            left -= weight;
            left < 0.0
        });
        drawn.or(last).map(|(side, _)| side)
    }

    fn repulsion(&self, from: Cell, side: Cell) -> f64 {
        let push = |visit: &Cell| {
            let apart = |axis: usize| f64::from(from[axis]) + f64::from(side[axis]) - f64::from(visit[axis]);
            1.0 / (apart(0).powi(2) + apart(1).powi(2)).max(LEAST_DISTANCE_SQUARED)
        };
        self.visits.as_ref().map_or(1.0, |visits| visits.iter().map(push).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sides_are_drawn_by_appeal_over_repulsion_from_the_candidate() {
        let mut tally = [0.0; 4];
        for seed in 0..20_000 {
            let mut walk = Walk::repelled(seed);
            walk.step([-1, 0], [1.0; 4]);
            let side = walk.step([0, 0], [3.0, 1.0, 0.0, 1.0]);
            tally[SIDES.iter().position(|other| Some(*other) == side).unwrap()] += 1.0 / 20_000.0;
        }
        let weights = [3.0 / (1.0 + 0.5), 1.0 / (1.0 + 0.25), 0.0, 1.0 / (1.0 + 4.0)];
        for (found, weight) in tally.into_iter().zip(weights) {
            assert!((found - weight / weights.iter().sum::<f64>()).abs() < 0.01, "{tally:?}");
        }
        assert_eq!(Walk::brownian(0).step([0, 0], [0.0; 4]), None);
    }
}
