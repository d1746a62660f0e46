//! A MAVLink telemetry log: frames, each after its time in microseconds since 1970.

use leadline_protocol::UnixMs;

use super::{Sample, Track};
use crate::FormatError;
use crate::mavlink::{Address, Found, Message, Packet, frame_at, messages::Heartbeat};

const TIME_BYTES: usize = 8;
const SNIFFED_BYTES: usize = 16_384;
const YEAR_2000_MS: UnixMs = 946_684_800_000;
const YEAR_2100_MS: UnixMs = 4_102_444_800_000;
const DAY_MS: UnixMs = 86_400_000;
/// Times have no checksum. One that is this far from both its neighbours is damaged.
const JUMP_MS: UnixMs = 60_000;
/// A sample takes the other readings that are no older than this.
const FRESH_MS: UnixMs = 5_000;

pub fn is_tlog(bytes: &[u8]) -> bool {
    let mut records = Records::new(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    records.by_ref().for_each(drop);
    records.sound > 0 && (records.junk_bytes == 0 || records.chained >= 3)
}

/// One sample for each position that the autopilot reported.
pub fn read(name: &str, bytes: &[u8]) -> Result<Track, FormatError> {
    let fail = |cause: &str| FormatError::new(name, "", cause);
    if !is_tlog(bytes) {
        return Err(fail("it is not a MAVLink telemetry log: it does not begin with timed MAVLink messages"));
    }
    let (autopilot, others) = find_autopilot(bytes).ok_or_else(|| fail("it holds no messages from an autopilot"))?;
    let mut records = Records::new(bytes);
    let mut sampler = Sampler { is_submarine: autopilot.is_submarine, ..Sampler::default() };
    for (time_ms, packet) in records.by_ref().filter(|(_, packet)| packet.from == autopilot.address) {
        sampler.take(time_ms, packet.message);
    }
    let mut samples = sampler.finish();
    let first_ms = samples.first().ok_or_else(|| fail("its autopilot reported no position or attitude"))?.time_ms;

    let mut notes = records.notes();
    if others > 0 {
        let system = autopilot.address.system;
        notes.push(format!("The log holds {} vehicles. This is the first, system {system}.", others + 1));
    }
    if samples.iter().all(|sample| sample.position.is_none()) {
        notes.push("The autopilot never had a position.".to_owned());
    }
    let is_dated = first_ms >= YEAR_2000_MS;
    if !is_dated {
        samples.iter_mut().for_each(|sample| sample.time_ms -= first_ms - first_ms % DAY_MS);
        notes.push("The recording computer's clock was not set, so the log has no dates.".to_owned());
    }
    Ok(Track { samples, is_dated, notes })
}

struct Autopilot {
    address: Address,
    is_submarine: bool,
}

/// With the number of other vehicles. In a log too short for a heartbeat, it is whoever first gave a position.
fn find_autopilot(bytes: &[u8]) -> Option<(Autopilot, usize)> {
    let (mut beating, mut placed) = (Vec::<Autopilot>::new(), None);
    for (_, Packet { from: address, message, .. }) in Records::new(bytes) {
        let is_new = beating.iter().all(|known| known.address.system != address.system);
        match message {
            Message::Heartbeat(beat) if beat.is_autopilot() && is_new => {
                beating.push(Autopilot { address, is_submarine: beat.kind == Heartbeat::SUBMARINE });
            }
            Message::GlobalPositionInt(_) | Message::GpsRawInt(_) | Message::Attitude(_) => {
                placed.get_or_insert(Autopilot { address, is_submarine: false });
            }
            _ => {}
        }
    }
    let others = beating.len().saturating_sub(1);
    Some((beating.into_iter().next().or(placed)?, others))
}

/// The packets of a log with their times, and an account of what else was there.
#[derive(Default)]
struct Records<'a> {
    rest: &'a [u8],
    last_ms: Option<UnixMs>,
    sound: usize,
    /// Sound records that another follows directly.
    chained: usize,
    damaged: usize,
    junk_bytes: usize,
    /// Since the last record.
    stray_bytes: usize,
}

/// The time of the record that the bytes begin with, if it could be one.
fn time_at(bytes: &[u8]) -> Option<UnixMs> {
    let time_ms = (u64::from_be_bytes(*bytes.first_chunk()?) / 1000) as UnixMs;
    (time_ms < YEAR_2100_MS).then_some(time_ms)
}

impl<'a> Records<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, ..Self::default() }
    }

    fn notes(&self) -> Vec<String> {
        let Self { damaged, junk_bytes, stray_bytes, .. } = self;
        let notes = [
            (stray_bytes, "The log is cut short in the middle of a message. All before that was read.".to_owned()),
            (damaged, format!("Messages with a wrong checksum were skipped: {damaged}.")),
            (junk_bytes, format!("Bytes that belong to no message were skipped: {junk_bytes}.")),
        ];
        notes.into_iter().filter(|(count, _)| **count > 0).map(|(_, note)| note).collect()
    }
}

impl Iterator for Records<'_> {
    type Item = (UnixMs, Packet);

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            let rest = self.rest;
            let time_ms = time_at(rest);
            let is_near =
                |other_ms: Option<UnixMs>| time_ms.zip(other_ms).is_some_and(|(a, b)| (a - b).abs() < JUMP_MS);
            let is_followed = |length: usize| is_near(time_at(&rest[TIME_BYTES + length..]));
            let is_whole =
                |length: usize| is_followed(length) || (rest.len() < 2 * TIME_BYTES + length && is_near(self.last_ms));
            let (length, packet) = match frame_at(rest.get(TIME_BYTES..).unwrap_or_default()) {
                Found::Sound { length, packet } if time_ms.or(self.last_ms).is_some() => {
                    if is_followed(length) || is_near(self.last_ms) || self.last_ms.is_none() {
                        self.last_ms = time_ms;
                    }
                    self.sound += 1;
                    self.chained += usize::from(is_followed(length));
                    (length, packet)
                }
                Found::Foreign { length } if is_whole(length) => (length, None),
                Found::Damaged { length } if is_whole(length) => {
                    self.damaged += 1;
                    (length, None)
                }
                _ => {
                    (self.rest, self.stray_bytes) = (&rest[1..], self.stray_bytes + 1);
                    continue;
                }
            };
            self.junk_bytes += std::mem::take(&mut self.stray_bytes);
            self.rest = &rest[TIME_BYTES + length..];
            if let Some(record) = self.last_ms.zip(packet) {
                return Some(record);
            }
        }
        None
    }
}

/// Makes samples from the best kind of message that the log has: the fused position, else the GPS's, else the attitude.
#[derive(Default)]
struct Sampler {
    is_submarine: bool,
    /// Each holds the readings of one kind of message, and its time.
    attitude: Sample,
    sounding: Sample,
    battery: Sample,
    fused: Vec<Sample>,
    raw: Vec<Sample>,
    attitudes: Vec<Sample>,
}

impl Sampler {
    fn take(&mut self, time_ms: UnixMs, message: Message) {
        let now = Sample { time_ms, ..Sample::default() };
        match message {
            Message::SysStatus(status) => self.battery = Sample { battery_pct: status.charge_pct(), ..now },
            Message::Rangefinder(range) => self.sounding = Sample { altitude_m: range.range_m(), ..now },
            Message::DistanceSensor(range) if range.looks_down() => {
                self.sounding = Sample { altitude_m: range.range_m(), ..now };
            }
            Message::Attitude(attitude) => {
                let (pitch_deg, roll_deg) = (attitude.pitch_deg(), attitude.roll_deg());
                self.attitude = Sample { heading_deg: attitude.heading_deg(), pitch_deg, roll_deg, ..now };
                if self.fused.is_empty() && self.raw.is_empty() {
                    self.attitudes.push(self.latest(time_ms));
                }
            }
            Message::GpsRawInt(gps) if gps.position().is_some() => {
                let (speed_m_s, course_deg) = (gps.speed_m_s(), gps.course_deg());
                self.raw.push(Sample { position: gps.position(), speed_m_s, course_deg, ..self.latest(time_ms) });
            }
            Message::GlobalPositionInt(fused) => {
                let (latest, position) = (self.latest(time_ms), fused.position());
                let [east, north] = fused.velocity_m_s();
                let speed_m_s = position.map(|_| east.hypot(north));
                let course_deg = east.atan2(north).to_degrees().rem_euclid(360.0);
                self.fused.push(Sample {
                    position,
                    heading_deg: fused.heading_deg().or(latest.heading_deg),
                    speed_m_s,
                    course_deg: speed_m_s.filter(|speed_m_s| *speed_m_s > 0.0).map(|_| course_deg),
                    depth_m: self.is_submarine.then(|| fused.depth_m()),
                    ..latest
                });
            }
            _ => {}
        }
    }

    fn latest(&self, time_ms: UnixMs) -> Sample {
        let fresh = |old: Sample| if (time_ms - old.time_ms).abs() <= FRESH_MS { old } else { Sample::default() };
        let (altitude_m, battery_pct) = (fresh(self.sounding).altitude_m, fresh(self.battery).battery_pct);
        Sample { time_ms, altitude_m, battery_pct, ..fresh(self.attitude) }
    }

    fn finish(self) -> Vec<Sample> {
        let is_placed = self.fused.iter().any(|sample| sample.position.is_some());
        match (is_placed, self.raw.is_empty(), self.fused.is_empty()) {
            (false, false, _) => self.raw,
            (_, _, false) => self.fused,
            _ => self.attitudes,
        }
    }
}
