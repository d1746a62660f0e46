//! Decoding and compositing, through the crate's public names.

mod features;
mod ground;
mod live;
mod mosaic;
mod mottle;
mod picture;
mod refine;
mod registration;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
