//! Coverage against time, ready to plot.

use leadline_protocol::range_api::SweepPoint;

#[derive(Debug, Default, PartialEq)]
pub struct CoverageCurve {
    /// Since the sweep began.
    pub times_s: Vec<f64>,
    pub covered_m2: Vec<f64>,
    pub known_m2: Vec<f64>,
    /// The end of the time axis: the deadline, while one lies ahead.
    pub until_s: f64,
}

impl CoverageCurve {
    /// `left_s` is absent with no deadline ahead. The idle time after the end is then left out, lest it squash the curve.
    pub fn of(points: &[SweepPoint], left_s: Option<f64>) -> Self {
        let last_gain = points.windows(2).rposition(|pair| pair[0].covered_m2 != pair[1].covered_m2);
        let points = last_gain.filter(|_| left_s.is_none()).map_or(points, |place| &points[..place + 2]);
        let times_s: Vec<_> = points.iter().map(|it| (it.time_ms - points[0].time_ms) as f64 / 1000.0).collect();
        Self {
            until_s: times_s.last().unwrap_or(&0.0) + left_s.unwrap_or(0.0),
            times_s,
            covered_m2: points.iter().map(|it| it.covered_m2).collect(),
            known_m2: points.iter().map(|it| it.known_m2).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(covered_m2: &[f64]) -> Vec<SweepPoint> {
        let point = |(step, &covered_m2): (i64, &f64)| SweepPoint { time_ms: 10_000 * step, covered_m2, known_m2: 9.0 };
        (5..).zip(covered_m2).map(point).collect()
    }

    #[test]
    fn the_time_axis_runs_from_the_start_to_the_deadline() {
        let curve = CoverageCurve::of(&points(&[0.0, 2.0, 2.0]), Some(40.0));
        assert_eq!((curve.times_s, curve.until_s), (vec![0.0, 10.0, 20.0], 60.0));
        assert_eq!(CoverageCurve::of(&[], None), CoverageCurve::default());
    }

    #[test]
    fn the_idle_time_after_the_end_is_left_out() {
        let curve = CoverageCurve::of(&points(&[0.0, 0.0, 3.0, 3.0, 3.0]), None);
        assert_eq!((curve.covered_m2, curve.until_s), (vec![0.0, 0.0, 3.0], 20.0));
    }
}
