//! The agent from the outside.
#![allow(clippy::unwrap_used)]

mod camera;
mod config;
mod hardware;
mod mavlink;
mod mesh;
mod outbox;
mod peers;
mod piloting;
mod radio;
mod replay;
mod runtime;
mod search;
mod session;
mod support;
