//! The agent from the outside.
#![allow(clippy::unwrap_used)]

mod config;
mod outbox;
mod replay;
mod runtime;
mod session;
mod support;
mod piloting;
