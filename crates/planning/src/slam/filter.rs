//! The particle filter. Each particle is one guess at the whole track, with the map that follows from it.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{
    Keyframe, Pose,
    map::SurfaceMap,
    matching::{Prior, fit, nudged},
};

const PARTICLES: usize = 16;
/// The echoes of a scan share the errors of the map, so together they count as this many independent ones.
const INDEPENDENT_ECHOES: f64 = 30.0;
/// Particles are drawn this share of a match's standard deviation from it, as the match has that error already.
const SPREAD: f64 = 0.35;

#[derive(Clone)]
struct Particle {
    pose: Pose,
    map: SurfaceMap,
    /// Since the last resampling.
    log_weight: f64,
    /// Of its whole track.
    misfit: f64,
}

pub struct Filter {
    particles: Vec<Particle>,
    /// Of the last keyframe.
    reckoned: Pose,
    random: Pcg64Mcg,
    has_map: bool,
    resamplings: u32,
}

/// The likeliest particle, as of one keyframe.
pub struct Estimate {
    pub(super) pose: Pose,
    pub(super) reckoned: Pose,
    pub(super) map: SurfaceMap,
}

impl Filter {
    pub(super) fn new(Estimate { pose, reckoned, map }: Estimate, seed: u64) -> Self {
        let particles = vec![Particle { pose, map, log_weight: 0.0, misfit: 0.0 }; PARTICLES];
        Self { particles, reckoned, random: Pcg64Mcg::seed_from_u64(seed), has_map: false, resamplings: 0 }
    }

    /// Draws each particle from its own scan match, weighs it by the fit, and adds the scan to its map.
    pub fn update(&mut self, Keyframe { reckoned, echoes }: &Keyframe) {
        let gain = (INDEPENDENT_ECHOES / echoes.len() as f64).min(1.0);
        for particle in &mut self.particles {
            let prior = Prior::new(&particle.pose, &self.reckoned, reckoned, particle.map.cell_m);
            let found = fit(&particle.map, echoes, &prior, 0.0);
            let draw = Vector3::from_fn(|_, _| SPREAD * normal(&mut self.random));
            // The first scan defines the map's frame, so it has no error.
            let factor = found.information.cholesky().filter(|_| self.has_map);
            let scatter = factor.and_then(|factor| factor.l().tr_solve_lower_triangular(&draw));
            particle.pose = nudged(&found.pose, scatter.unwrap_or_default());
            particle.log_weight -= gain * found.misfit;
            particle.misfit += gain * found.misfit;
            particle.map.add(&particle.pose, echoes);
        }
        (self.reckoned, self.has_map) = (*reckoned, true);
        self.resample();
    }

    /// Only once the effective number of particles has halved, since each resampling loses guesses for good.
    fn resample(&mut self) {
        let most = self.particles.iter().map(|particle| particle.log_weight).fold(f64::NEG_INFINITY, f64::max);
        let weights: Vec<f64> = self.particles.iter().map(|particle| (particle.log_weight - most).exp()).collect();
        let total: f64 = weights.iter().sum();
        if total * total / weights.iter().map(|weight| weight * weight).sum::<f64>() >= PARTICLES as f64 / 2.0 {
            return;
        }
        let (phase, mut index, mut reached) = (self.random.random::<f64>(), 0, weights[0]);
        let draw = |tooth: usize| {
            while reached < (tooth as f64 + phase) * total / PARTICLES as f64 && index + 1 < PARTICLES {
                index += 1;
                reached += weights[index];
            }
            Particle { log_weight: 0.0, ..self.particles[index].clone() }
        };
        self.particles = (0..PARTICLES).map(draw).collect();
        self.resamplings += 1;
    }

    pub fn resamplings(&self) -> u32 {
        self.resamplings
    }

    pub fn estimate(&self) -> Estimate {
        let best = self.particles.iter().min_by(|a, b| a.misfit.total_cmp(&b.misfit)).unwrap_or(&self.particles[0]);
        Estimate { pose: best.pose, reckoned: self.reckoned, map: best.map.clone() }
    }
}

/// By Box and Muller's method.
fn normal(random: &mut Pcg64Mcg) -> f64 {
    (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt() * (TAU * random.random::<f64>()).cos()
}
