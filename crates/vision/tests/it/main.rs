//! Decoding and compositing, through the crate's public names.

mod exact_sampler;
mod features;
mod ground;
mod live;
mod mosaic;
mod mottle;
mod objects;
mod picture;
mod places;
mod refine;
mod registration;
mod summary;
mod topics;
mod words;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
