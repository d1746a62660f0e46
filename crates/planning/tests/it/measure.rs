//! Measures routes with the `geo` crate and plain sampling.

use geo::{Area, BoundingRect, Contains, Distance, Euclidean, Line, LineString, MultiPolygon, Polygon, Relate};
use leadline_planning::Point;
use leadline_planning::geometry::Shape;

fn line_string(points: &[Point]) -> LineString {
    points.iter().map(|point| (point.x, point.y)).collect()
}

pub fn polygons(shapes: &[Shape]) -> MultiPolygon {
    let polygon = |shape: &Shape| {
        Polygon::new(line_string(&shape.outline), shape.holes.iter().map(|hole| line_string(hole)).collect())
    };
    shapes.iter().map(polygon).collect()
}

pub fn area_m2(shapes: &[Shape]) -> f64 {
    polygons(shapes).unsigned_area()
}

/// How near the route comes to a shore, or a negative number if it leaves the water.
pub fn clearance_m(shapes: &[Shape], route: &[Point]) -> f64 {
    let (water, route) = (polygons(shapes), line_string(route));
    if !water.relate(&route).is_covers() {
        return -1.0;
    }
    let shores = water.iter().flat_map(|polygon| polygon.interiors().iter().chain([polygon.exterior()]));
    let gap_m = |shore: Line| route.lines().map(|leg| Euclidean.distance(&leg, &shore)).fold(f64::INFINITY, f64::min);
    shores.flat_map(LineString::lines).map(gap_m).fold(f64::INFINITY, f64::min)
}

/// The share of the area under a square footprint, from 20,000 evenly scattered samples.
pub fn seen_share(shapes: &[Shape], route: &[Point], width_m: f64) -> f64 {
    let water = polygons(shapes);
    let Some(bounds) = water.bounding_rect() else { return 0.0 };
    let scatter = |index: u32, step: f64| (f64::from(index) * step).fract();
    let sample = |index| {
        let (x, y) = (scatter(index, 0.754_877_666_2), scatter(index, 0.569_840_291_0));
        Point::new(bounds.min().x + x * bounds.width(), bounds.min().y + y * bounds.height())
    };
    let samples: Vec<Point> =
        (0..20_000).map(sample).filter(|point| water.contains(&geo::Point::new(point.x, point.y))).collect();
    samples.iter().filter(|&&point| is_seen(point, route, width_m)).count() as f64 / samples.len() as f64
}

pub fn is_seen(point: Point, route: &[Point], width_m: f64) -> bool {
    route.windows(2).any(|leg| {
        let (along, offset) = (leg[1] - leg[0], point - leg[0].lerp(&leg[1], 0.5));
        let length_m = along.norm();
        along.perp(&offset).abs() < length_m * width_m / 2.0
            && along.dot(&offset).abs() < length_m * (length_m + width_m) / 2.0
    })
}

/// The radius of the tightest turn. A corner of more than 10 degrees counts as zero.
pub fn tightest_turn_m(route: &[Point]) -> f64 {
    let radius_m = |corner: &[Point]| {
        let (before, after) = (corner[1] - corner[0], corner[2] - corner[1]);
        let turn = before.angle(&after);
        if turn > 10_f64.to_radians() { 0.0 } else { (before.norm() + after.norm()) / (4.0 * (turn / 2.0).sin()) }
    };
    route.windows(3).map(radius_m).fold(f64::INFINITY, f64::min)
}
