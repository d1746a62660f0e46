//! Fits a transform to matches of which many are false.

use nalgebra::Matrix3;

use super::{Model, PointPair};

/// The accepted chance of stopping before a sample of true matches has been drawn.
const MISS: f64 = 0.001;
const MAX_REFITS: usize = 4;

/// Random sample consensus (Fischler and Bolles, 1981), scored by truncated squared error and refitted to its inliers.
/// The same pairs always give the same result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ransac {
    pub model: Model,
    /// How far from its second point the transform may put an inlier's first.
    pub tolerance_px: f64,
    pub max_trials: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    /// From the first picture to the second.
    pub transform: Matrix3<f64>,
    /// Indices among the pairs.
    pub inliers: Vec<usize>,
}

impl Ransac {
    pub fn new(model: Model, tolerance_px: f64) -> Self {
        Self { model, tolerance_px, max_trials: 2000 }
    }

    /// Early trials draw from the first pairs, so put the best first. Any few pairs fit something: judge the result by
    /// the number of its inliers.
    pub fn fit(&self, pairs: &[PointPair]) -> Option<Fit> {
        let size = self.model.min_pairs();
        if pairs.len() < size {
            return None;
        }
        let (mut best, mut least_cost, mut trials) = (None, f64::INFINITY, self.max_trials);
        let (mut random, mut sample) = (1_u64, Vec::new());
        for trial in 0..self.max_trials {
            if trial >= trials {
                break;
            }
            let pool = pairs.len().min(4 * size + trial * pairs.len().div_ceil(50));
            sample.clear();
            while sample.len() < size {
                random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                let index = (random >> 33) as usize % pool;
                if !sample.contains(&index) {
                    sample.push(index);
                }
            }
            let mut chosen = sample.clone();
            for _ in 0..=MAX_REFITS {
                let points: Vec<PointPair> = chosen.iter().map(|&index| pairs[index]).collect();
                let Some(transform) = self.model.fit(&points) else { break };
                let errors = pairs.iter().map(|[from, to]| (transform.transform_point(from) - to).norm_squared());
                let limit = self.tolerance_px.powi(2);
                let cost: f64 = errors.clone().map(|error| error.min(limit)).sum();
                if cost >= least_cost {
                    break;
                }
                chosen = errors.enumerate().filter(|(_, error)| *error < limit).map(|(index, _)| index).collect();
                let clean = (chosen.len() as f64 / pairs.len() as f64).powi(size as i32);
                // True matches are noisy too, so one clean sample is seldom the best.
                trials = (MISS.ln() / (-clean).ln_1p()).max(30.0) as usize;
                (best, least_cost) = (Some(Fit { transform, inliers: chosen.clone() }), cost);
            }
        }
        best
    }
}
