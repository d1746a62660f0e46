//! The Leadline vehicle agent. Everything that steers is here, and goes on without a link.

pub mod drivers;
