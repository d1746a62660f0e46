//! The way from the vehicle to a point: to join a plan, to go to a target, and to go home.

use leadline_planning::{
    Point, Vector,
    geodesy::{heading_deg, heading_vector, turn_deg},
};

const ARC_STEP_DEG: f64 = 8.0;
/// Turning to starboard, and to port.
const SIDES: [f64; 2] = [1.0, -1.0];

/// A polyline from a pose to a point, with no turn tighter than `radius_m`. Given `arrive_deg`, it ends with a straight
/// lead-in on that heading, so that the vehicle has settled when it gets there.
///
/// It is the shortest of the turn-straight-turn paths of Dubins (1957), and takes all water to be free.
pub fn way_to(from: Point, from_deg: f64, to: Point, arrive_deg: Option<f64>, radius_m: f64) -> Vec<Point> {
    if radius_m <= 0.0 {
        return vec![from, to];
    }
    let start = |side: f64| Circle::touching(from, from_deg, side * radius_m);
    let ways: Vec<_> = match arrive_deg {
        None => SIDES.iter().filter_map(|side| join(start(*side), Circle::touching(to, 0.0, 0.0))).collect(),
        Some(arrive_deg) => {
            let lead_in = to - heading_vector(arrive_deg) * radius_m;
            let end = |side: f64| Circle::touching(lead_in, arrive_deg, side * radius_m);
            SIDES.iter().flat_map(|first| SIDES.map(|last| join(start(*first), end(last)))).flatten().collect()
        }
    };
    let length_m = |way: &Vec<Point>| way.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum::<f64>();
    let mut way = ways.into_iter().min_by(|a, b| length_m(a).total_cmp(&length_m(b))).unwrap_or_else(|| vec![from]);
    way.push(to);
    way
}

/// A turning circle, and the heading at the pose that it was drawn through.
#[derive(Clone, Copy)]
struct Circle {
    centre: Point,
    /// Negative for a turn to port.
    radius_m: f64,
    heading_deg: f64,
}

fn starboard(heading_deg: f64) -> Vector {
    heading_vector(heading_deg + 90.0)
}

impl Circle {
    fn touching(point: Point, heading_deg: f64, radius_m: f64) -> Self {
        Self { centre: point + starboard(heading_deg) * radius_m, radius_m, heading_deg }
    }

    fn arc(self, from_deg: f64, to_deg: f64) -> impl Iterator<Item = Point> {
        let side = self.radius_m.signum();
        // Rounding must not make a full circle out of no turn at all.
        let straight_on = turn_deg(from_deg, to_deg).abs() < 0.01;
        let sweep_deg = if straight_on { 0.0 } else { ((to_deg - from_deg) * side).rem_euclid(360.0) * side };
        let steps = (sweep_deg.abs() / ARC_STEP_DEG).ceil().max(1.0);
        (0..=steps as u32)
            .map(move |step| self.centre - starboard(from_deg + sweep_deg * f64::from(step) / steps) * self.radius_m)
    }
}

/// Round `first`, along the common tangent, and round `last`. `None` when they have no such tangent.
fn join(first: Circle, last: Circle) -> Option<Vec<Point>> {
    let between = last.centre - first.centre;
    let sine = (last.radius_m - first.radius_m) / between.norm();
    let tangent_deg = (sine.abs() <= 1.0).then(|| heading_deg(between) - sine.asin().to_degrees())?;
    Some(first.arc(first.heading_deg, tangent_deg).chain(last.arc(tangent_deg, last.heading_deg)).collect())
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;
    use crate::pilot::route::Route;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_way_leaves_and_arrives_as_asked_with_no_corner(
            x in -12.0..12.0, y in -12.0..12.0, from_deg in 0.0..360.0, arrive_deg in proptest::option::of(0.0..360.0),
        ) {
            let to = Point::new(x, y);
            let route = Route::new(way_to(Point::origin(), from_deg, to, arrive_deg, 2.0)).unwrap();
            let last = route.last();
            prop_assert!(route.point(0).coords.norm() < 0.01 && (route.point(last) - to).norm() < 0.01);
            prop_assert!(turn_deg(from_deg, heading_deg(route.direction(0))).abs() < 10.0);
            prop_assert!((1..last).all(|point| route.bend_deg(point).abs() < 10.0));
            if let Some(arrive_deg) = arrive_deg {
                prop_assert!(turn_deg(arrive_deg, heading_deg(route.direction(last - 1))).abs() < 0.1);
            }
        }
    }
}
