//! The Leadline vehicle agent. Everything that steers is here, and goes on without a link.

mod agent;
pub mod berths;
pub mod calibration;
pub mod camera;
pub mod check;
pub mod config;
mod correction;
mod datum;
pub mod drivers;
mod files;
mod health;
pub mod link;
mod localiser;
pub mod outbox;
pub mod peers;
mod pilot;
pub mod port;
pub mod radio;
pub mod runtime;
pub mod seeker;
mod shutter;
pub mod simulation;

pub use agent::{Agent, Memory, Output};
pub use pilot::{Contact, StandingOrders};
