//! The agent from the outside.
#![allow(clippy::unwrap_used)]

mod config;
mod outbox;
mod piloting;
mod replay;
mod runtime;
mod session;
mod support;
