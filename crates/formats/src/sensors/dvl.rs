//! The reports of a Water Linked DVL, in its JSON and in its serial protocol.

use leadline_protocol::UnixMs;
use serde::Deserialize;

use super::{Garbled, crc8, number, split_checksum};

const CRC_POLYNOMIAL: u8 = 0x07;
/// JSON has no checksum, so a figure beyond what the instrument measures is taken for damage.
const FASTEST_M_S: f64 = 15.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Report {
    Velocity {
        since_last_ms: f64,
        /// Of the echo, in newer firmware whose clock has been set.
        time_ms: Option<UnixMs>,
        /// Absent while it does not see the bottom.
        lock: Option<Lock>,
    },
    /// From its own dead reckoning, whose yaw is from wherever that began.
    Attitude { pitch_deg: f64, roll_deg: f64 },
    /// Of no use here, such as one beam's range.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lock {
    /// Ahead, to starboard and down, as it is mounted.
    pub velocity_m_s: [f64; 3],
    /// Its figure of merit.
    pub error_m_s: f64,
    pub altitude_m: Option<f64>,
}

#[derive(Deserialize)]
struct Json {
    format: String,
    time: Option<f64>,
    time_of_validity: Option<f64>,
    velocity_valid: Option<bool>,
    vx: Option<f64>,
    vy: Option<f64>,
    vz: Option<f64>,
    fom: Option<f64>,
    altitude: Option<f64>,
    pitch: Option<f64>,
    roll: Option<f64>,
}

/// One line of either protocol.
pub fn parse(line: &str) -> Result<Report, Garbled> {
    let line = line.trim();
    if line.starts_with('{') { json(line) } else { serial(line) }.ok_or(Garbled)
}

fn json(line: &str) -> Option<Report> {
    let json: Json = serde_json::from_str(line).ok().filter(|json: &Json| json.format.starts_with("json_v"))?;
    match (json.velocity_valid, json.pitch.zip(json.roll)) {
        (Some(is_valid), _) => velocity(
            is_valid,
            [json.vx?, json.vy?, json.vz?, json.fom?, json.altitude?, json.time?],
            json.time_of_validity,
        ),
        (None, Some((pitch_deg, roll_deg))) => attitude(pitch_deg, roll_deg),
        (None, None) => Some(Report::Other),
    }
}

fn serial(line: &str) -> Option<Report> {
    let (body, sum) = split_checksum(&line[line.rfind("wr")?..]).ok()?;
    (sum? == crc8(CRC_POLYNOMIAL, body.as_bytes())).then_some(())?;
    let fields: Vec<&str> = body.split(',').collect();
    let at = |index: usize| number(fields.get(index)?);
    match fields[0] {
        "wrz" => velocity(*fields.get(4)? == "y", [at(1)?, at(2)?, at(3)?, at(6)?, at(5)?, at(10)?], at(8)),
        "wrx" => velocity(*fields.get(7)? == "y", [at(2)?, at(3)?, at(4)?, at(5)?, at(6)?, at(1)?], None),
        "wrp" => attitude(at(7)?, at(6)?),
        _ => Some(Report::Other),
    }
}

fn velocity(
    is_valid: bool,
    [x, y, z, fom, altitude_m, since_last_ms]: [f64; 6],
    time_us: Option<f64>,
) -> Option<Report> {
    let lock =
        Lock { velocity_m_s: [x, y, z], error_m_s: fom.abs(), altitude_m: (altitude_m > 0.0).then_some(altitude_m) };
    let time_ms = time_us.filter(|time_us| (1e15..1e16).contains(time_us)).map(|time_us| (time_us / 1e3) as UnixMs);
    let is_sound = (0.0..1e9).contains(&since_last_ms) && (!is_valid || x.hypot(y).hypot(z) < FASTEST_M_S);
    is_sound.then_some(Report::Velocity { since_last_ms, time_ms, lock: is_valid.then_some(lock) })
}

fn attitude(pitch_deg: f64, roll_deg: f64) -> Option<Report> {
    (pitch_deg.abs() <= 180.0 && roll_deg.abs() <= 180.0).then_some(Report::Attitude { pitch_deg, roll_deg })
}
