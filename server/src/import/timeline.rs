//! What the logs say of any moment, between their samples.

use leadline_agent::camera::place_between;
use leadline_formats::track::Sample;
use leadline_planning::geodesy::turn_deg;
use leadline_protocol::{LatLon, UnixMs};

/// No reading is made up across a longer break than this, or than three of its usual intervals.
const LONGEST_BREAK_MS: i64 = 30_000;
/// A reading still holds this far beyond the end of its run.
const HELD_MS: i64 = 2_000;

/// One reading. Each has its own, as sensors speak at their own rates.
struct Series<T> {
    points: Vec<(UnixMs, T)>,
    longest_break_ms: i64,
    between: fn(T, T, f64) -> T,
}

impl<T: Copy> Series<T> {
    fn new(samples: &[Sample], read: fn(&Sample) -> Option<T>, between: fn(T, T, f64) -> T) -> Self {
        let points: Vec<_> = samples.iter().filter_map(|sample| Some((sample.time_ms, read(sample)?))).collect();
        let mut intervals_ms: Vec<i64> = points.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        intervals_ms.sort_unstable();
        let usual_ms = intervals_ms.get(intervals_ms.len().saturating_sub(1) / 2).copied().unwrap_or(0);
        Self { points, longest_break_ms: LONGEST_BREAK_MS.max(3 * usual_ms), between }
    }

    fn at(&self, time_ms: UnixMs) -> Option<T> {
        let next = self.points.partition_point(|&(then_ms, _)| then_ms <= time_ms);
        let (before, after) = (self.points[..next].last().copied(), self.points.get(next).copied());
        match before.zip(after) {
            Some(((from_ms, from), (to_ms, to))) if to_ms - from_ms <= self.longest_break_ms => {
                Some((self.between)(from, to, (time_ms - from_ms) as f64 / (to_ms - from_ms) as f64))
            }
            _ => {
                before.into_iter().chain(after).find(|(then_ms, _)| (then_ms - time_ms).abs() <= HELD_MS).map(|it| it.1)
            }
        }
    }
}

pub struct Timeline {
    position: Series<LatLon>,
    heading_deg: Series<f64>,
    course_deg: Series<f64>,
    pitch_deg: Series<f64>,
    roll_deg: Series<f64>,
    speed_m_s: Series<f64>,
    depth_m: Series<f64>,
    altitude_m: Series<f64>,
    battery_pct: Series<f64>,
}

impl Timeline {
    /// The samples are in order of time.
    pub fn new(samples: &[Sample]) -> Self {
        let level = |read| Series::new(samples, read, |from: f64, to, share| from + share * (to - from));
        let bearing = |read| {
            Series::new(samples, read, |from: f64, to, share| (from + share * turn_deg(from, to)).rem_euclid(360.0))
        };
        Self {
            position: Series::new(samples, |sample| sample.position, place_between),
            heading_deg: bearing(|sample| sample.heading_deg),
            // At rest, a receiver's course is noise.
            course_deg: bearing(|sample| {
                sample.course_deg.filter(|_| sample.speed_m_s.is_none_or(|speed| speed > 0.2))
            }),
            pitch_deg: level(|sample| sample.pitch_deg),
            roll_deg: level(|sample| sample.roll_deg),
            speed_m_s: level(|sample| sample.speed_m_s),
            depth_m: level(|sample| sample.depth_m),
            altitude_m: level(|sample| sample.altitude_m.filter(|&altitude_m| altitude_m > 0.0)),
            battery_pct: level(|sample| sample.battery_pct),
        }
    }

    /// From its first position to its last.
    pub fn span_ms(&self) -> Option<(UnixMs, UnixMs)> {
        Some((self.position.points.first()?.0, self.position.points.last()?.0))
    }

    pub fn at(&self, time_ms: UnixMs) -> Sample {
        Sample {
            time_ms,
            position: self.position.at(time_ms),
            heading_deg: self.heading_deg.at(time_ms),
            course_deg: self.course_deg.at(time_ms),
            pitch_deg: self.pitch_deg.at(time_ms),
            roll_deg: self.roll_deg.at(time_ms),
            speed_m_s: self.speed_m_s.at(time_ms),
            depth_m: self.depth_m.at(time_ms),
            altitude_m: self.altitude_m.at(time_ms),
            battery_pct: self.battery_pct.at(time_ms),
        }
    }
}
