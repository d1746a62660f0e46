//! A web ground control station for marine survey robots.
//!
//! Vehicles connect through `link`, which appends what they send to the [`store`]. [`api`] reads it back for browsers
//! and scripts. [`Station`] is the state that they share, and [`cli`] starts it all.

pub mod api;
pub mod base_maps;
mod chart;
pub mod cli;
mod clock;
mod commands;
pub mod export;
mod fleet;
mod follow;
mod http;
mod import;
mod layers;
mod link;
mod locating;
mod objects;
mod rehearsal;
mod route;
mod search;
mod station;
pub mod store;

pub use http::Server;
pub use station::Station;

/// A panic under a lock fails the request that met it, not every one after.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// Bits that differ from call to call and from run to run. They are for ids, not for secrets.
fn random_bits() -> u64 {
    std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), clock::now_ms())
}
