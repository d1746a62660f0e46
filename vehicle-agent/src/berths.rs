//! Places round a point at which vehicles lie clear of one another.

use leadline_planning::{Point, geodesy::heading_vector};

/// Without a rule, vehicles keep this many hull lengths apart.
pub const SEPARATION_LENGTHS: f64 = 4.0;
/// Berths are this many separations apart, so that nobody gives way to a neighbour that lies still.
pub const BERTH_SEPARATIONS: f64 = 1.5;
const GOLDEN_ANGLE_DEG: f64 = 137.508;

/// The centre, then the seeds of a sunflower round it, which pack closely at any count.
pub fn berths(centre: Point, separation_m: f64) -> impl Iterator<Item = Point> {
    let seed = move |number: u32| {
        let radius_m = BERTH_SEPARATIONS * separation_m * (0.4 * f64::from(number) + 0.6).sqrt();
        centre + heading_vector(GOLDEN_ANGLE_DEG * f64::from(number)) * radius_m
    };
    [centre].into_iter().chain((1..).map(seed))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_berths_are_too_close() {
        let places: Vec<Point> = berths(Point::origin(), 2.0).take(200).collect();
        for (index, place) in places.iter().enumerate() {
            assert!(places[..index].iter().all(|other| (other - place).norm() > 0.99 * BERTH_SEPARATIONS * 2.0));
        }
    }
}
