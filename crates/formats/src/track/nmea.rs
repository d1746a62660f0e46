//! An NMEA 0183 log: one sample for each time that it gives.

use leadline_protocol::UnixMs;

use super::{Sample, Track};
use crate::sensors::nmea::{Decoder, Sentence};

const DAY_MS: UnixMs = 86_400_000;
/// GPS counts weeks in 10 bits, so an old receiver's date falls back this far.
const ROLLOVER_MS: UnixMs = 1024 * 7 * DAY_MS;

#[derive(Default)]
struct Clock {
    now_ms: Option<UnixMs>,
    is_dated: bool,
    has_rolled_over: bool,
}

impl Clock {
    /// Returns what must be added to the earlier times, which were counted from no date.
    fn set(&mut self, time_of_day_ms: i64, date_ms: Option<UnixMs>) -> UnixMs {
        let days = self.now_ms.map_or(0, |now_ms| (now_ms - time_of_day_ms + DAY_MS / 2).div_euclid(DAY_MS));
        let counted_ms = time_of_day_ms + days * DAY_MS;
        let dated_ms = date_ms.map_or(counted_ms, |date_ms| date_ms + time_of_day_ms);
        let has_rolled_over = self.is_dated && (counted_ms - dated_ms - ROLLOVER_MS).abs() <= DAY_MS;
        self.has_rolled_over |= has_rolled_over;
        self.now_ms = Some(dated_ms + if has_rolled_over { ROLLOVER_MS } else { 0 });
        let is_first_date = date_ms.is_some() && !std::mem::replace(&mut self.is_dated, true);
        if is_first_date { dated_ms - counted_ms } else { 0 }
    }
}

/// Fills what the sample lacks. Returns false if it had one of those readings already.
fn fill(sample: &mut Sample, sentence: &Sentence) -> bool {
    let mut is_new = sample.position.is_none() || sentence.position.is_none();
    sample.position = sample.position.or(sentence.position);
    for (kept, read) in [
        (&mut sample.heading_deg, sentence.heading_deg),
        (&mut sample.pitch_deg, sentence.pitch_deg),
        (&mut sample.roll_deg, sentence.roll_deg),
        (&mut sample.speed_m_s, sentence.speed_m_s),
        (&mut sample.course_deg, sentence.course_deg),
        (&mut sample.altitude_m, sentence.sounding_m),
    ] {
        is_new &= kept.is_none() || read.is_none();
        *kept = kept.or(read);
    }
    is_new
}

pub fn count_sentences(text: &str) -> usize {
    let mut decoder = Decoder::default();
    let lines = text.split(['\r', '\n']).filter(|line| !line.starts_with('#'));
    lines.flat_map(|line| decoder.read(line)).flatten().filter(|sentence| *sentence != Sentence::default()).count()
}

pub fn read(text: &str) -> Track {
    let (mut decoder, mut clock, mut samples) = (Decoder::default(), Clock::default(), vec![Sample::default()]);
    let (mut damage, mut variation_deg, mut is_magnetic) = (super::Damage::default(), None, false);
    for (number, line) in super::numbered_lines(text) {
        for sentence in decoder.read(line) {
            let Some(mut sentence) = damage.pass(number, sentence) else { continue };
            variation_deg = sentence.variation_deg.or(variation_deg);
            if let Some(heading_deg) = sentence.heading_deg.as_mut().filter(|_| sentence.is_magnetic) {
                *heading_deg = (*heading_deg + variation_deg.unwrap_or(0.0)).rem_euclid(360.0);
                is_magnetic = variation_deg.is_none();
            }
            if let Some(time_of_day_ms) = sentence.time_of_day_ms {
                if clock.now_ms.is_none() {
                    // What came before the first time is kept as of that time, as far as it fits.
                    samples.drain(..samples.len() - 1);
                    samples[0] = Sample { time_ms: time_of_day_ms, position: None, ..samples[0] };
                }
                let shift_ms = clock.set(time_of_day_ms, sentence.date_ms);
                if shift_ms != 0 {
                    samples.iter_mut().for_each(|sample| sample.time_ms += shift_ms);
                }
            }
            let mut last = samples[samples.len() - 1];
            let is_new = fill(&mut last, &sentence);
            match clock.now_ms.unwrap_or(last.time_ms + if is_new { 0 } else { 1000 }) {
                time_ms if time_ms == last.time_ms => drop(samples.pop()),
                time_ms => {
                    last = Sample { time_ms, ..Sample::default() };
                    fill(&mut last, &sentence);
                }
            }
            samples.push(last);
        }
    }
    samples.retain(|sample| *sample != Sample { time_ms: sample.time_ms, ..Sample::default() });
    let remarks = [
        (clock.now_ms.is_none(), "It gives no times, so its samples are counted as a second apart."),
        (clock.now_ms.is_some() && !clock.is_dated, "It gives times of day, but no date."),
        (clock.has_rolled_over, "Its date falls back 1,024 weeks, as an old receiver's does. That was put right."),
        (is_magnetic, "Its headings are magnetic, and it gives no variation to make them true."),
    ];
    let remarks = remarks.into_iter().filter(|(holds, _)| *holds).map(|(_, remark)| remark.to_owned());
    Track { samples, is_dated: clock.is_dated, notes: damage.notes(text).chain(remarks).collect() }
}
