//! Staying near a point.

use leadline_planning::{
    Point,
    geodesy::{heading_deg, heading_vector, turn_deg},
};
use leadline_protocol::Hull;

use super::navigator::Fix;
use crate::drivers::Helm;

/// Less drift than this is not worth stemming.
const SLACK_M_S: f64 = 0.06;
/// Speed towards the point for each metre away from it.
const PULL_PER_S: f64 = 0.15;
/// Likewise for a hull that can push straight back.
const SLIDING_PULL_PER_S: f64 = 0.8;

/// The helm that keeps the vehicle at `point`, or `None` once it has strayed so far that it must make its way back.
pub fn hold(point: Point, fix: &Fix, hull: &Hull) -> Option<Helm> {
    let offset = point - fix.position;
    let drift_m_s = fix.drift_m_s.norm();
    let slack = drift_m_s < SLACK_M_S;
    let leash_m = if slack { 1.5 * hull.turn_radius_m } else { 3.0 * hull.turn_radius_m };
    if offset.norm() > leash_m.max(2.0 * hull.length_m) {
        return None;
    }
    if hull.moves_sideways {
        let wanted_m_s = (SLIDING_PULL_PER_S * offset - fix.drift_m_s).cap_magnitude(hull.max_speed_m_s);
        return Some(Helm::Slide {
            ahead_m_s: wanted_m_s.dot(&heading_vector(fix.heading_deg)),
            starboard_m_s: wanted_m_s.dot(&heading_vector(fix.heading_deg + 90.0)),
            turn_rate_deg_s: 0.0,
        });
    }
    if slack {
        return Some(Helm::MotorsOff);
    }

    // Head into the drift, and edge sideways by pointing a little off it.
    let upstream = -fix.drift_m_s / drift_m_s;
    let edge_deg = (PULL_PER_S * offset.perp(&upstream) / drift_m_s).clamp(-0.7, 0.7).atan().to_degrees();
    let error_deg = turn_deg(fix.heading_deg, heading_deg(upstream) + edge_deg);
    let stem_m_s = (drift_m_s + PULL_PER_S * offset.dot(&upstream)).max(0.3 * drift_m_s);
    let speed_m_s = match (error_deg.abs() > 50.0, hull.turn_radius_m > 0.0) {
        (false, _) => stem_m_s,
        // It needs way on to come round.
        (true, true) => stem_m_s.max(0.4 * hull.cruise_speed_m_s),
        (true, false) => 0.0,
    };
    Some(Helm::Steer { speed_m_s: speed_m_s.min(hull.max_speed_m_s), turn_rate_deg_s: error_deg })
}
