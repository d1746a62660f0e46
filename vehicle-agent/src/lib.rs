//! The Leadline vehicle agent. Everything that steers is here, and goes on without a link.

mod agent;
pub mod config;
mod correction;
pub mod drivers;
mod files;
pub mod link;
mod localiser;
pub mod outbox;
mod pilot;
pub mod runtime;
mod shutter;
pub mod simulation;

pub use agent::{Agent, Memory, Output};
pub use pilot::{Contact, StandingOrders};
