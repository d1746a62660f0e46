//! The real `leadline` program, over real sockets and SQLite.
#![allow(clippy::unwrap_used)]

mod api;
mod commands;
mod find_command;
mod fleet;
mod helm;
mod layers;
mod link;
mod locating;
mod mosaic_files;
mod objects;
mod plan;
mod programs;
mod rig;
mod rov_demo;
mod simulate;
mod summarize_command;
mod survey;
mod topics_command;
