//! SLAM in a bare room, with exact scans.

use leadline_planning::{
    Point,
    geodesy::heading_vector,
    slam::{Pose, Tracker, heading_deg, pose},
};
use leadline_protocol::Ranges;

/// From inside a room of 14 m by 10 m about the origin.
fn scan(truth: &Pose) -> Ranges {
    let range_m = |beam: u32| {
        let (at, along) = (truth.translation.vector, heading_vector(heading_deg(truth) + 2.0 * f64::from(beam)));
        let to_wall_m = |axis: usize, half_m: f64| ((half_m.copysign(along[axis]) - at[axis]) / along[axis]).abs();
        Some(to_wall_m(0, 7.0).min(to_wall_m(1, 5.0)).min(8.0) as f32)
    };
    Ranges { first_deg: 0.0, step_deg: 2.0, max_range_m: 8.0, ranges_m: (0..180).map(range_m).collect() }
}

/// On a circle of 3 m, at every 8 cm.
fn on_circle(step: f64) -> Pose {
    let bearing_deg = (step * 0.08 / 3.0).to_degrees();
    pose(Point::from(heading_vector(bearing_deg) * 3.0), bearing_deg + 90.0)
}

#[test]
fn slam_tracks_on_while_the_filter_is_late() {
    let mut tracker = Tracker::new(on_circle(0.0), 8.0);
    let (mut filter, mut late) = (tracker.filter(1), None);
    for step in 0..400 {
        let (truth, odometry) = (on_circle(step.into()), on_circle(f64::from(step) * 1.05));
        tracker.track(odometry, &scan(&truth)).into_iter().for_each(|keyframe| filter.update(&keyframe));
        if step == 0 {
            tracker.adopt(filter.estimate());
        } else if step % 20 == 0 {
            late.replace(filter.estimate()).into_iter().for_each(|estimate| tracker.adopt(estimate));
        }
        let error_m = (tracker.locate(&odometry).translation.vector - truth.translation.vector).norm();
        assert!(error_m < 0.08, "{error_m} m at step {step}");
    }
}

#[test]
fn slam_keeps_to_odometry_through_scans_that_make_no_sense() {
    let mut tracker = Tracker::new(on_circle(0.0), 8.0);
    let mut filter = tracker.filter(1);
    let ranges = [None, Some(f32::NAN), Some(f32::INFINITY), Some(-1.0), Some(0.0), Some(1e30), Some(8.0)];
    for (range_m, step) in ranges.into_iter().zip(0..) {
        for (step_deg, max_range_m) in [(2.0, 8.0), (f64::NAN, 8.0), (0.0, f64::NAN), (2.0, 8.0 - 1e-3)] {
            let odometry = on_circle(f64::from(step) * 10.0);
            let scan = Ranges { first_deg: 0.0, step_deg, max_range_m, ranges_m: vec![range_m; 5000] };
            tracker.track(odometry, &scan).into_iter().for_each(|keyframe| filter.update(&keyframe));
            tracker.adopt(filter.estimate());
            let error_m = (tracker.locate(&odometry).translation.vector - odometry.translation.vector).norm();
            assert!(error_m < 1e-9 && !tracker.is_matched(), "{range_m:?}: {error_m} m");
        }
    }
}
