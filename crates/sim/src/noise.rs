//! Seeded randomness in time.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rand_pcg::Pcg64;

use crate::Vector;

/// A source of normal deviates. Each part of the simulation has its own, so adding one does not change the others.
pub struct Noise(Pcg64);

impl Noise {
    pub fn new(seed: u64, part: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed ^ part.wrapping_mul(0x9e37_79b9_7f4a_7c15)))
    }

    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.0.random_bool(share)
    }

    pub fn vector(&mut self) -> Vector {
        Vector::new(self.normal(), self.normal())
    }
}

/// A first-order Gauss-Markov process in two dimensions, with unit variance in each.
pub struct Wander {
    noise: Noise,
    memory_s: f64,
    value: Vector,
}

impl Wander {
    pub fn new(mut noise: Noise, memory_s: f64) -> Self {
        Self { value: noise.vector(), noise, memory_s }
    }

    pub fn step(&mut self, step_s: f64) -> Vector {
        let kept = (-step_s / self.memory_s).exp();
        self.value = self.value * kept + self.noise.vector() * (1.0 - kept * kept).sqrt();
        self.value
    }
}
