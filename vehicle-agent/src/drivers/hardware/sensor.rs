//! One NMEA talker or bus, or one DVL, feeding the filter.

use leadline_formats::sensors::{
    Lines,
    dvl::{self, Report},
    nmea::{self, Sentence},
};
use leadline_planning::geodesy::heading_vector;
use nalgebra::{Rotation3, Vector3};
use serde::Deserialize;

use super::{
    fusion::Fusion,
    gauges::{Gauge, Gauges},
    wire::{Pulse, Wire},
};
use crate::drivers::{Device, Need};

const SILENCE_S: f64 = 5.0;
/// For a receiver that never says how good its fix is.
const USUAL_ERROR_M: f64 = 2.0;
/// Slower than this, a receiver gives no course.
const STILL_M_S: f64 = 0.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SensorProtocol {
    Nmea,
    /// JSON or serial, whichever it sends.
    WaterLinked,
}

/// The angle from true to magnetic north, east positive.
#[derive(Default)]
pub struct Variation {
    pub configured_deg: Option<f64>,
    pub heard_deg: Option<f64>,
}

pub struct Sensor {
    name: String,
    protocol: SensorProtocol,
    wire: Box<dyn Wire>,
    /// How far to starboard of the bow it points.
    mounted_deg: f64,
    lines: Lines,
    decoder: nmea::Decoder,
    pulse: Pulse,
    pub gauges: Gauges,
    error_m: Gauge,
    /// Several sentences give the same fix, which must count once.
    fix_time_ms: Option<i64>,
    /// What it has said that it lacks.
    lack: Gauge<&'static str>,
    is_uncorrected: bool,
    garbled: u64,
}

impl Sensor {
    pub fn new(name: String, protocol: SensorProtocol, wire: Box<dyn Wire>, mounted_deg: f64) -> Self {
        Self {
            name,
            protocol,
            wire,
            mounted_deg,
            lines: Lines::default(),
            decoder: nmea::Decoder::default(),
            pulse: Pulse::default(),
            gauges: Gauges::default(),
            error_m: Gauge::default(),
            fix_time_ms: None,
            lack: Gauge::default(),
            is_uncorrected: false,
            garbled: 0,
        }
    }

    pub fn step(&mut self, step_s: f64, fusion: &mut Fusion, variation: &mut Variation) -> Device {
        self.gauges.age(step_s);
        self.error_m.age(step_s);
        self.lack.age(step_s);
        let (bytes, mut outcomes) = (self.wire.read(), Vec::new());
        for line in self.lines.push(&bytes) {
            match self.protocol {
                SensorProtocol::Nmea => outcomes.extend(
                    (self.decoder.read(&line).into_iter())
                        .map(|read| read.map(|it| self.take_sentence(it, fusion, variation))),
                ),
                SensorProtocol::WaterLinked => outcomes.push(dvl::parse(&line).map(|it| self.take_report(it, fusion))),
            }
        }
        self.garbled += outcomes.iter().filter(|outcome| outcome.is_err()).count() as u64;
        self.pulse.note(&bytes, outcomes.iter().any(Result::is_ok), step_s);
        let has_recovered = self.gauges.position.get().is_some() || self.gauges.speed_m_s.get().is_some();
        let lack = self.lack.get().filter(|_| !has_recovered).map(str::to_owned);
        let mut reading = self.gauges.in_words();
        if self.is_uncorrected {
            reading += " (the heading is magnetic: set variation_deg)";
        }
        if self.garbled > 0 {
            reading += &format!(" ({} damaged lines)", self.garbled);
        }
        Device {
            name: self.name.clone(),
            fault: self.pulse.fault(&*self.wire, SILENCE_S).or(lack),
            need: Need::Optional,
            reading,
        }
    }

    fn take_sentence(&mut self, sentence: Sentence, fusion: &mut Fusion, variation: &mut Variation) {
        variation.heard_deg = sentence.variation_deg.or(variation.heard_deg);
        self.error_m.note(sentence.error_m);
        self.lack.note(sentence.has_no_fix.then_some("It has no fix. It needs a clear view of the sky."));
        if let Some(position) = sentence.position {
            let last_ms = std::mem::replace(&mut self.fix_time_ms, sentence.time_of_day_ms);
            if last_ms.is_none() || last_ms != sentence.time_of_day_ms {
                fusion.take_position(position, self.error_m.get().unwrap_or(USUAL_ERROR_M));
                self.gauges.position.note(Some(position));
            }
        }
        match (sentence.speed_m_s.filter(|_| self.gauges.position.get().is_some()), sentence.course_deg) {
            (Some(speed_m_s), Some(course_deg)) => fusion.take_velocity(heading_vector(course_deg) * speed_m_s),
            (Some(..STILL_M_S), None) => fusion.take_velocity(Default::default()),
            _ => {}
        }
        if let Some(read_deg) = sentence.heading_deg {
            let variation_deg = variation.configured_deg.or(variation.heard_deg).filter(|_| sentence.is_magnetic);
            let heading_deg = (read_deg + variation_deg.unwrap_or(0.0) - self.mounted_deg).rem_euclid(360.0);
            self.is_uncorrected = sentence.is_magnetic && variation_deg.is_none();
            self.gauges.heading_deg.note(Some(heading_deg));
            fusion.take_heading(heading_deg);
        }
        self.gauges.speed_m_s.note(sentence.speed_m_s.filter(|_| self.gauges.position.get().is_some()));
        self.gauges.pitch_deg.note(sentence.pitch_deg);
        self.gauges.roll_deg.note(sentence.roll_deg);
        self.gauges.altitude_m.note(sentence.sounding_m);
        self.gauges.volts.note(sentence.volts);
    }

    fn take_report(&mut self, report: Report, fusion: &mut Fusion) {
        match report {
            Report::Velocity { lock: Some(lock), .. } => {
                let [pitch, roll] =
                    [&self.gauges.pitch_deg, &self.gauges.roll_deg].map(|tilt| tilt.get().unwrap_or(0.0));
                let to_hull =
                    Rotation3::from_euler_angles(roll.to_radians(), pitch.to_radians(), self.mounted_deg.to_radians());
                let level_m_s = to_hull * Vector3::from(lock.velocity_m_s);
                fusion.take_bottom_velocity([level_m_s.x, level_m_s.y], lock.error_m_s);
                self.gauges.speed_m_s.note(Some(level_m_s.xy().norm()));
                self.gauges.altitude_m.note(lock.altitude_m);
            }
            Report::Velocity { lock: None, .. } => self.lack.note(Some("It has no bottom lock.")),
            Report::Attitude { pitch_deg, roll_deg } => {
                self.gauges.pitch_deg.note(Some(pitch_deg));
                self.gauges.roll_deg.note(Some(roll_deg));
            }
            Report::Other => {}
        }
    }

    /// The hull's pitch and roll, if it reads both.
    pub fn attitude_deg(&self) -> Option<(f64, f64)> {
        let (pitch_deg, roll_deg) = self.gauges.pitch_deg.get().zip(self.gauges.roll_deg.get())?;
        let tilt = Rotation3::from_euler_angles(roll_deg.to_radians(), pitch_deg.to_radians(), 0.0);
        let (roll, pitch, _) =
            (tilt * Rotation3::from_euler_angles(0.0, 0.0, -self.mounted_deg.to_radians())).euler_angles();
        Some((pitch.to_degrees(), roll.to_degrees()))
    }
}
