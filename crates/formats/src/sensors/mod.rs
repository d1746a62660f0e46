//! What sensors and receivers say on a wire. The same decoders read a live port and a log.

pub mod dvl;
mod lines;
pub mod nmea;
mod sentences;
#[cfg(test)]
mod tests;
pub mod transmitter;

pub use lines::Lines;

/// A line or frame that was damaged on its way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Garbled;

/// Most significant bit first, from zero.
fn crc8(polynomial: u8, bytes: &[u8]) -> u8 {
    let shift = |crc: u8, _| (crc << 1) ^ if crc & 0x80 == 0 { 0 } else { polynomial };
    bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, shift))
}

/// What comes before a `*`, and the two hexadecimal digits after it.
fn split_checksum(text: &str) -> Result<(&str, Option<u8>), Garbled> {
    let Some((body, rest)) = text.split_once('*') else { return Ok((text, None)) };
    let sum = rest.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()).ok_or(Garbled)?;
    Ok((body, Some(sum)))
}

fn number(field: &str) -> Option<f64> {
    field.trim().parse().ok().filter(|value: &f64| value.is_finite())
}
