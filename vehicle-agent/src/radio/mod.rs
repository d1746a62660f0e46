//! The slow serial radio, which takes over when the websocket is silent. `docs/radio.md` gives its format.
//!
//! The station's [`Base`] polls each vehicle's [`Remote`] in turn, so only one radio speaks at a time. Both are handed
//! the time and the bytes that arrive, and do no I/O.

mod base;
mod ear;
mod frame;
mod lanes;
mod message;
mod packet;
mod remote;
mod squeeze;
mod tray;

use std::{ops::RangeInclusive, time::Instant};

pub use self::base::{Base, Report, Urgency};
pub use self::frame::enframe;
pub use self::message::check_size;
pub use self::remote::{Call, Remote};
pub use self::squeeze::Squeezer;
use crate::drivers::{Device, Need};
use crate::port::{Port, PortAddress};
use crate::runtime::FleetKey;

/// Among the vehicle's devices.
pub const NAME: &str = "radio";
pub const DEFAULT_BAUD: u32 = 9600;
/// Below this, a command could not cross within its life.
const BAUDS: RangeInclusive<u32> = 4800..=921_600;
/// Either end gives up a session after this long with no word from the other.
const SILENCE_MS: u64 = 10_000;
/// A vehicle answers an invitation in one of these, at random.
const JOIN_SLOTS: u64 = 4;

#[derive(Clone)]
pub struct RadioSettings {
    pub port: PortAddress,
    /// It sets the pace even when the port is on a network.
    pub baud: u32,
    pub key: FleetKey,
}

/// The error is a clause that gives the remedy.
pub fn check_baud(baud: u32) -> Result<u32, String> {
    let (least, most) = BAUDS.into_inner();
    BAUDS.contains(&baud).then_some(baud).ok_or_else(|| format!("baud is {baud}; use {least} to {most}"))
}

/// Listens for the station without transmitting, and says how the radio is at each call. It may take 5 s to hear it.
pub fn probe(settings: RadioSettings) -> impl FnMut() -> Device {
    let (mut port, mut ear, started) = (Port::new(settings.port), ear::Ear::new(settings.key), Instant::now());
    move || {
        let now_ms = started.elapsed().as_millis() as u64;
        ear.listen(now_ms, &port.read());
        let fault = port.fault().or_else(|| ear.fault(now_ms));
        let reading = if fault.is_none() { "hears the station" } else { "" };
        Device { name: NAME.to_owned(), fault, need: Need::Optional, reading: reading.to_owned() }
    }
}

/// With a start and a stop bit.
fn airtime_ms(baud: u32, bytes: usize) -> u64 {
    (bytes as u64 * 10_000).div_ceil(baud.into())
}

/// Room for a join, and for the vehicles' computers to differ in how soon they answer.
fn join_slot_ms(baud: u32) -> u64 {
    airtime_ms(baud, 25) + 30
}
