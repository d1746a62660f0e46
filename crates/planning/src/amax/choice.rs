//! Which rectangle to take next: the one with the most area for its time, with travel, turns and the deadline counted.

use super::{
    cover::{Lane, Rectangle, set_cover},
    field::Field,
    question::{Job, Work},
    walls,
};

/// The walls within this many footprints may run another way than the rest.
const NEARBY_FOOTPRINTS: f64 = 10.0;
const SAME_DIRECTION_DEG: f64 = 4.0;
/// Of speed times footprint. Ground that gives less is left to the edges and the patches.
const LEAST_RATE_SHARE: f64 = 0.2;
const SHOWN: usize = 5;

pub fn best_rectangle(field: &Field, left_s: f64) -> Option<Job> {
    let rig = field.rig;
    let [overall, nearby] = [f64::INFINITY, NEARBY_FOOTPRINTS * rig.footprint_m].map(|m| walls::direction(field, m));
    let off = overall.dot(&nearby).abs().min(overall.perp(&nearby).abs());
    let directions = [Some(overall), (off > SAME_DIRECTION_DEG.to_radians()).then_some(nearby)];
    let covers = directions.into_iter().flatten().map(|along| {
        let mut jobs: Vec<Job> =
            set_cover(field, along).iter().filter_map(|each| best_entry(field, each, left_s)).collect();
        jobs.sort_by(|a, b| b.rate_m2_s.total_cmp(&a.rate_m2_s));
        let rectangles = jobs.iter().take(SHOWN).flat_map(|job| job.rectangles.clone()).collect();
        jobs.into_iter().next().map(|job| Job { rectangles, ..job })
    });
    Job::best(covers.flatten()).filter(|job| job.rate_m2_s > LEAST_RATE_SHARE * rig.speed_m_s * rig.footprint_m)
}

/// It may begin at any of the four corners.
fn best_entry(field: &Field, rectangle: &Rectangle, left_s: f64) -> Option<Job> {
    Job::best([(false, 0), (false, 1), (true, 0), (true, 1)].map(|(from_last, first_end)| {
        let mut lanes = rectangle.lanes.clone();
        if from_last {
            lanes.reverse();
        }
        lanes.iter_mut().skip(first_end).step_by(2).for_each(|lane| lane.ends.reverse());
        let points = lanes.iter().flat_map(|lane| lane.ends).collect();
        Job { rectangles: vec![rectangle.corners], ..Job::new(Work::Lanes, points, rate_m2_s(field, &lanes, left_s)) }
    }))
}

/// Only what is covered before the deadline counts.
fn rate_m2_s(field: &Field, lanes: &[Lane], left_s: f64) -> f64 {
    let (rig, Some(first)) = (field.rig, lanes.first()) else {
        return 0.0;
    };
    let (mut at, mut time_s, mut gain_m2) = (first.ends[0], field.travel_s(first.ends[0]), 0.0);
    if !time_s.is_finite() {
        return 0.0;
    }
    for Lane { ends: [from, to], gain_m2: lane_m2 } in lanes {
        time_s += (from - at).norm() / rig.speed_m_s + rig.turn_s();
        let lane_s = (to - from).norm() / rig.speed_m_s;
        gain_m2 += lane_m2 * ((left_s - time_s) / lane_s).clamp(0.0, 1.0);
        (at, time_s) = (*to, time_s + lane_s);
    }
    gain_m2 / time_s.min(left_s)
}
