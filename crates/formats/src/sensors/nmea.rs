//! NMEA 0183 from any talker: checksums, and the choice among sentences that say the same thing.

use std::collections::BTreeSet;

use leadline_protocol::{LatLon, UnixMs};

use super::{Garbled, sentences, split_checksum};

/// A better source of a reading silences a worse one for this many sentences.
const PREFERRED_SENTENCES: u64 = 200;
const MOST_ADDRESSES: usize = 1000;

/// What one sentence says.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sentence {
    /// From midnight UTC.
    pub time_of_day_ms: Option<i64>,
    /// That midnight.
    pub date_ms: Option<UnixMs>,
    pub position: Option<LatLon>,
    /// Whether a receiver says that it has no position.
    pub has_no_fix: bool,
    /// The likely error of the position along each axis, from the kind of fix and its dilution.
    pub error_m: Option<f64>,
    pub speed_m_s: Option<f64>,
    pub course_deg: Option<f64>,
    pub heading_deg: Option<f64>,
    /// Whether `heading_deg` is from magnetic north, and still needs the variation.
    pub is_magnetic: bool,
    /// East is positive.
    pub variation_deg: Option<f64>,
    pub pitch_deg: Option<f64>,
    pub roll_deg: Option<f64>,
    pub sounding_m: Option<f64>,
    /// Whether `sounding_m` is from the surface, and not from the transducer or the keel.
    pub is_from_surface: bool,
    pub volts: Option<f64>,
}

#[derive(Default)]
pub struct Decoder {
    /// Old instruments send no checksum. From one that does, a sentence without it was cut short.
    checked: BTreeSet<String>,
    count: u64,
    true_heading_until: u64,
    surface_sounding_until: u64,
}

impl Decoder {
    /// Every sentence of a line. What comes before a `$`, such as a logger's time stamp, is passed over.
    pub fn read(&mut self, line: &str) -> Vec<Result<Sentence, Garbled>> {
        line.split('$').skip(1).map(|text| self.sentence(text.trim_end())).collect()
    }

    fn sentence(&mut self, text: &str) -> Result<Sentence, Garbled> {
        let (body, sum) = split_checksum(text)?;
        let fields: Vec<&str> = body.split(',').collect();
        let address = fields[0];
        let is_sound = match sum {
            Some(sum) => sum == body.bytes().fold(0, |sum, byte| sum ^ byte),
            None => !self.checked.contains(address),
        };
        let is_address = address.len() >= 4 && address.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if !is_sound || !is_address || fields.len() < 2 || !body.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            return Err(Garbled);
        }
        if sum.is_some() && self.checked.len() < MOST_ADDRESSES && !self.checked.contains(address) {
            self.checked.insert(address.to_owned());
        }
        let mut sentence = sentences::parse(&fields).ok_or(Garbled)?;
        self.count += 1;
        let prefer = |reading: &mut Option<f64>, is_better: bool, until: &mut u64| match reading {
            Some(_) if is_better => *until = self.count + PREFERRED_SENTENCES,
            _ => *reading = reading.filter(|_| self.count >= *until),
        };
        prefer(&mut sentence.heading_deg, !sentence.is_magnetic, &mut self.true_heading_until);
        prefer(&mut sentence.sounding_m, sentence.is_from_surface, &mut self.surface_sounding_until);
        Ok(sentence)
    }
}
