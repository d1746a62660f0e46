#![allow(clippy::unwrap_used, reason = "helpers of tests")]

mod checking;
mod code;
mod priorities;
mod regions;
mod route;
mod toy;
