//! One vehicle's telemetry through a mission, thinned to a bounded size.

use leadline_protocol::{Telemetry, UnixMs};

/// A track holds up to twice this many samples before it is thinned again.
const USUAL_SAMPLES: i64 = 5000;
const FINEST_INTERVAL_MS: i64 = 500;

/// The interval between samples that suits a mission of this length.
pub fn interval_for(duration_ms: i64) -> i64 {
    (duration_ms / USUAL_SAMPLES).max(FINEST_INTERVAL_MS)
}

#[derive(Debug, Clone)]
pub struct Track {
    interval_ms: i64,
    samples: Vec<(UnixMs, Telemetry)>,
}

impl Default for Track {
    fn default() -> Self {
        Self { interval_ms: FINEST_INTERVAL_MS, samples: Vec::new() }
    }
}

impl Track {
    /// Takes samples in any order, since a backlog arrives after the live data. Keeps one in each interval.
    pub fn insert(&mut self, time_ms: UnixMs, telemetry: Telemetry) {
        let interval_ms = self.interval_ms;
        let slot = time_ms.div_euclid(interval_ms);
        if let Err(place) = self.samples.binary_search_by_key(&slot, |(time_ms, _)| time_ms.div_euclid(interval_ms)) {
            self.samples.insert(place, (time_ms, telemetry));
        }
        if self.samples.len() as i64 > 2 * USUAL_SAMPLES {
            self.interval_ms *= 2;
            self.samples.dedup_by_key(|(time_ms, _)| time_ms.div_euclid(2 * interval_ms));
        }
    }

    pub fn between(&self, from_ms: UnixMs, until_ms: UnixMs) -> &[(UnixMs, Telemetry)] {
        let until = &self.samples[..self.samples.partition_point(|(time_ms, _)| *time_ms <= until_ms)];
        &until[until.partition_point(|(time_ms, _)| *time_ms < from_ms)..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(track: &Track) -> Vec<UnixMs> {
        track.between(UnixMs::MIN, UnixMs::MAX).iter().map(|(time_ms, _)| *time_ms).collect()
    }

    #[test]
    fn a_backlog_falls_into_place_and_repeats_are_dropped() {
        let mut track = Track::default();
        for time_ms in [9000, 1000, 5000, 1000, 5100] {
            track.insert(time_ms, Telemetry::default());
        }
        assert_eq!(times(&track), [1000, 5000, 9000]);
        assert_eq!(track.between(2000, 5000).len(), 1);
    }

    #[test]
    fn a_day_of_telemetry_stays_bounded_and_keeps_its_ends() {
        let mut track = Track::default();
        for time_ms in (0..86_400_000).step_by(200) {
            track.insert(time_ms, Telemetry::default());
        }
        let times = times(&track);
        assert!(times.len() as i64 <= 2 * USUAL_SAMPLES);
        assert!(times[0] == 0 && times[times.len() - 1] > 86_300_000);
    }
}
