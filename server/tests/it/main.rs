//! The real `leadline` program, over real sockets and SQLite.
#![allow(clippy::unwrap_used)]

mod api;
mod base_maps;
mod commands;
mod find_command;
mod fleet;
mod helm;
mod imports;
mod layers;
mod link;
mod locating;
mod mosaic_files;
mod objects;
mod plan;
mod programs;
mod radio;
mod rig;
mod rov_demo;
mod shapes;
mod simulate;
mod summarize_command;
mod survey;
mod tile_urls;
mod topics_command;
