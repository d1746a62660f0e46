//! The hidden Markov model. Its state is a view and a pace along the run, or being off the map.
//!
//! The paper's state is the location alone, which on a seabed may be a whole survey. Its moves, to anywhere in the same
//! location or the next, remain as one way to go.

use std::ops::Range;

/// In views a frame, either way.
const MAX_PACE: usize = 3;
const PACES: usize = 2 * MAX_PACE + 1;
/// The weights of keeping a pace, of changing it by one, and of any other change.
const PACE_CHANGES: [f64; 3] = [0.85, 0.06, 0.006];
/// The chances of ending a view short of where the pace leads, there, and a view beyond.
const SLIPS: [f64; 3] = [0.12, 0.76, 0.12];
/// The chances, at each frame, of the paper's move, of being carried anywhere, and of leaving or reaching the map.
const WANDER: f64 = 0.01;
const CARRIED: f64 = 0.03;
const LEAVE: f64 = 0.003;
const ARRIVE: f64 = 0.05;

pub(super) struct Filter {
    on_map: Vec<[f64; PACES]>,
    off_map: f64,
}

impl Filter {
    pub fn new(views: usize) -> Self {
        const OFF_MAP: f64 = 0.55;
        Self { on_map: vec![[(1.0 - OFF_MAP) / (views * PACES) as f64; PACES]; views], off_map: OFF_MAP }
    }

    /// Of each view. What they lack of 1 is the chance of being off the map.
    pub fn beliefs(&self) -> Vec<f64> {
        self.on_map.iter().map(|paces| paces.iter().sum()).collect()
    }

    /// Lets one frame's time pass.
    pub fn advance(&mut self, locations: &[Range<usize>]) {
        let (beliefs, views) = (self.beliefs(), self.on_map.len());
        let on_map: f64 = beliefs.iter().sum();
        let anywhere = (CARRIED * on_map + ARRIVE * self.off_map) / (views * PACES) as f64;
        let mut next = vec![[anywhere; PACES]; views];
        for (number, location) in locations.iter().enumerate() {
            let reach = locations[number.saturating_sub(1)].start..locations.get(number + 1).unwrap_or(location).end;
            let share = WANDER * beliefs[location.clone()].iter().sum::<f64>() / (reach.len() * PACES) as f64;
            next[reach].iter_mut().flatten().for_each(|belief| *belief += share);
        }
        let changes: [[f64; PACES]; PACES] = std::array::from_fn(|from| {
            let weights: [f64; PACES] = std::array::from_fn(|to| PACE_CHANGES[from.abs_diff(to).min(2)]);
            weights.map(|weight| (1.0 - WANDER - CARRIED - LEAVE) * weight / weights.iter().sum::<f64>())
        });
        for (view, paces) in self.on_map.iter().enumerate() {
            for pace in 0..PACES {
                let belief: f64 = paces.iter().zip(&changes).map(|(belief, change)| belief * change[pace]).sum();
                for (slip, chance) in SLIPS.iter().enumerate() {
                    next[(view + pace + slip).saturating_sub(MAX_PACE + 1).min(views - 1)][pace] += belief * chance;
                }
            }
        }
        (self.on_map, self.off_map) = (next, (1.0 - ARRIVE) * self.off_map + LEAVE * on_map);
    }

    /// Takes how many times likelier the frame is at each view than off the map.
    pub fn observe(&mut self, likelihoods: &[f64]) {
        for (paces, likelihood) in self.on_map.iter_mut().zip(likelihoods) {
            paces.iter_mut().for_each(|belief| *belief *= likelihood);
        }
        let total = self.off_map + self.on_map.iter().flatten().sum::<f64>();
        self.on_map.iter_mut().flatten().for_each(|belief| *belief /= total);
        self.off_map /= total;
    }
}
