//! Between the planner's metres and a planar file's.

use leadline_formats::geojson::{self, PlanFile, Position, Route};
use leadline_planning::Point;
use leadline_planning::coverage::{Site, Survey};
use leadline_planning::geometry::Shape;
use leadline_protocol::PlanOptions;

/// A plan file with no route yet.
pub fn file(site: &Site, options: &PlanOptions) -> PlanFile {
    PlanFile {
        planar: Some(true),
        options: Some(options.clone()),
        region: to_file(&site.area),
        skip_zones: to_file(&site.skip_zones),
        keep_out_zones: to_file(&site.keep_out_zones),
        outside: site.outside,
        ..PlanFile::default()
    }
}

pub fn route(survey: &Survey) -> Route {
    let (points, legs) = survey.route.steps().map(|(point, leg)| (Position::from(point), leg)).unzip();
    Route { points, legs, length_m: survey.route.length_m(), duration_s: survey.duration_s }
}

pub fn to_metres(shapes: &[geojson::Shape]) -> Vec<Shape> {
    let ring = |ring: &Vec<Position>| ring.iter().copied().map(Point::from).collect();
    let shape =
        |shape: &geojson::Shape| Shape { outline: ring(&shape.outline), holes: shape.holes.iter().map(ring).collect() };
    shapes.iter().map(shape).collect()
}

pub fn to_file(shapes: &[Shape]) -> Vec<geojson::Shape> {
    let ring = |ring: &Vec<Point>| ring.iter().copied().map(Position::from).collect();
    let shape =
        |shape: &Shape| geojson::Shape { outline: ring(&shape.outline), holes: shape.holes.iter().map(ring).collect() };
    shapes.iter().map(shape).collect()
}
