//! The planner's behaviour, judged by measurements that share none of its geometry.

mod astar;
mod bitmap;
mod cells;
mod chart;
mod fleet;
mod grid;
mod measure;
mod navigation;
mod on_earth;
mod options;
mod partition;
mod plans;
mod postman;
mod refusals;
mod shapes;
mod slam;
mod zones;

use proptest::test_runner::{Config, RngSeed};

/// The same `count` cases on every run.
fn cases(count: u32) -> Config {
    Config {
        cases: count,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}
