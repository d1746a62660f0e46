//! A log of a Water Linked DVL: speed and altitude, with no position.

use super::{Damage, Sample, Track, numbered_lines};
use crate::sensors::dvl::{Report, parse};

pub fn count_reports(text: &str) -> usize {
    text.lines().filter(|line| parse(line).is_ok()).count()
}

pub fn read(text: &str) -> Track {
    let (mut track, mut damage) = (Track::default(), Damage::default());
    let (mut now_ms, mut attitude, mut unlocked) = (0.0, None, 0);
    for (number, line) in numbered_lines(text) {
        match damage.pass(number, parse(line)) {
            Some(Report::Velocity { since_last_ms, time_ms, lock }) => {
                now_ms += since_last_ms;
                if let Some(time_ms) = time_ms {
                    if !std::mem::replace(&mut track.is_dated, true) {
                        track.samples.iter_mut().for_each(|sample| sample.time_ms += time_ms - now_ms as i64);
                    }
                    now_ms = time_ms as f64;
                }
                unlocked += usize::from(lock.is_none());
                let (pitch_deg, roll_deg) = attitude.take().unzip();
                track.samples.push(Sample {
                    time_ms: now_ms as i64,
                    speed_m_s: lock.map(|lock| lock.velocity_m_s[0].hypot(lock.velocity_m_s[1])),
                    altitude_m: lock.and_then(|lock| lock.altitude_m),
                    pitch_deg,
                    roll_deg,
                    ..Sample::default()
                });
            }
            Some(Report::Attitude { pitch_deg, roll_deg }) => attitude = Some((pitch_deg, roll_deg)),
            Some(Report::Other) | None => {}
        }
    }
    track.notes = damage.notes(text).collect();
    track.notes.extend((!track.is_dated).then(|| "It gives no dates, so its times count from its start.".to_owned()));
    let count = track.samples.len();
    track.notes.extend((unlocked > 0).then(|| format!("It has no bottom lock in {unlocked} of {count} reports.")));
    track
}
