//! MAVLink 1 and 2, for the log reader and the driver.
//!
//! The `mavlink` crate gives the checksums and says which messages exist. The few that Leadline uses are laid out here,
//! because that crate refuses a whole message for one value outside its enums, and ArduPilot has values of its own.

mod frame;
pub mod messages;
#[cfg(test)]
mod tests;

pub use frame::{Address, Packet, Scanner, encode};
pub(crate) use frame::{Found, frame_at};
pub use messages::Message;
