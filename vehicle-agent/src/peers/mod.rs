//! The network between vehicles, after Wnuk, Fulkerson and Sudol (2006): discovery, a table of connected peers, general
//! info with facts on request, and store-carry-forward over two hops.
//!
//! A [`Node`] is handed its time and its envelopes, so it runs alike over sockets and in a seeded simulation.

mod journal;
mod message;
mod node;
mod table;

pub use self::{
    journal::{Batch, Digest, Fact, Journal, Origin, Tally},
    message::{Body, Content, Envelope, Message},
    node::{MOST_CARRIED, Node},
};

/// A peer counts as connected for this long after it was last heard.
pub const CONNECTED_S: f64 = 10.0;
/// A carrier keeps a message this long.
pub const CARRIED_S: f64 = 30.0;
/// With no reply, a fresh update goes to the carriers after this long.
pub const RESEND_S: f64 = 40.0;
