//! Between shapes and what Leadline works with: areas, plans and tracks.

use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapePart, ShapeSet, Vertex};
use leadline_protocol::{Area, Bounds, LatLon, Plan, Polygon, Zone};

use super::geometry::distance_m;
use super::{fault, quoted};
use crate::FormatError;
use crate::geojson::{PlanFile, Route, Shape};
use crate::track::Track;

fn of_kind(set: &ShapeSet, kind: ShapeKind) -> impl Iterator<Item = &NamedShape> {
    set.shapes.iter().filter(move |shape| shape.kind == kind)
}

fn polygons(set: &ShapeSet, kind: ShapeKind) -> Vec<Polygon> {
    of_kind(set, kind).flat_map(|shape| &shape.parts).map(ShapePart::to_polygon).collect()
}

/// The shapes of the first of `kinds` that the set has.
pub(super) fn first_of<'a>(set: &'a ShapeSet, kinds: &[ShapeKind]) -> Vec<&'a NamedShape> {
    let mut lists = kinds.iter().map(|&kind| of_kind(set, kind).collect::<Vec<_>>());
    lists.find(|shapes| !shapes.is_empty()).unwrap_or_default()
}

/// The ground to survey: the areas, or else the fences, or else what a lone line goes round. Gives notes too.
pub fn to_area(set: &ShapeSet) -> Result<(Area, Vec<String>), FormatError> {
    let mut notes = Vec::new();
    let ground =
        first_of(set, &[ShapeKind::Area, ShapeKind::Fence, ShapeKind::Route, ShapeKind::Track, ShapeKind::Points]);
    let polygons_to_see = match ground[..] {
        [first, ..] if first.kind.is_polygon() => polygons(set, first.kind),
        [line] if line.points().count() >= 3 => {
            notes.push(format!("There is no polygon, so the points of {} are the area's corners.", quoted(&line.name)));
            vec![Polygon { outline: line.points().map(Vertex::position).collect(), holes: Vec::new() }]
        }
        [] => return Err(fault("", "it holds only zones or rally points; add a polygon to survey")),
        _ => return Err(fault("", "it holds no polygon; pick one line of three or more points to be the outline")),
    };
    let (skip_zones, mut keep_out_zones) = (polygons(set, ShapeKind::Skip), polygons(set, ShapeKind::KeepOut));
    let fences = if ground[0].kind == ShapeKind::Area { polygons(set, ShapeKind::Fence) } else { Vec::new() };
    keep_out_zones.extend(only_fence(fences, &mut notes).iter().flat_map(|fence| beyond(fence, &polygons_to_see)));
    Ok((Area { polygons: polygons_to_see, skip_zones, keep_out_zones, outside: set.outside }, notes))
}

/// Which of the fences beside an area bounds its survey.
pub(crate) fn only_fence<T>(mut fences: Vec<T>, notes: &mut Vec<String>) -> Option<T> {
    match fences.len() {
        0 => {}
        1 => notes.push("Only the part of the area that lies inside the file's fence is surveyed.".to_owned()),
        _ => notes.push("The file has several fences, which are not used.".to_owned()),
    }
    fences.pop().filter(|_| fences.is_empty())
}

/// Zones for all that a fence shuts out of some ground: a box round both with the fence cut from it, and the fence's holes.
pub(crate) fn beyond(fence: &Polygon, ground: &[Polygon]) -> Vec<Polygon> {
    const MARGIN_DEG: f64 = 0.001;
    let corners = [fence].into_iter().chain(ground).flat_map(|polygon| polygon.outline.iter().copied());
    let Some(Bounds { west, south, east, north }) = Bounds::around(corners) else { return Vec::new() };
    let (west, east) = (west - MARGIN_DEG, east + MARGIN_DEG);
    let (south, north) = ((south - MARGIN_DEG).max(-90.0), (north + MARGIN_DEG).min(90.0));
    let outline = [(south, west), (south, east), (north, east), (north, west)].map(|(lat, lon)| LatLon::new(lat, lon));
    let holes = fence.holes.iter().map(|hole| Polygon { outline: hole.clone(), holes: Vec::new() });
    holes.chain([Polygon { outline: outline.to_vec(), holes: vec![fence.outline.clone()] }]).collect()
}

/// The one route to fly, with the ground and the zones around it.
pub fn to_plan_file(set: &ShapeSet) -> Result<PlanFile, FormatError> {
    let kinds = [ShapeKind::Route, ShapeKind::Track, ShapeKind::Points, ShapeKind::Area];
    let line = match first_of(set, &kinds)[..] {
        // A table of points that ends where it began is read as an area, but may well be a round trip.
        [line] if !line.kind.is_polygon() || line.name == set.name && set.shapes.len() == 1 => line,
        [line, _, ..] if !line.kind.is_polygon() => return Err(fault("", "it holds several routes; pick one")),
        _ => return Err(fault("", "it holds no route; make one from an area with `leadline plan`")),
    };
    let waypoints = line.to_waypoints();
    let route = Route {
        points: waypoints.iter().map(|point| [point.lon, point.lat]).collect(),
        legs: waypoints.iter().map(|point| point.leg).collect(),
        length_m: waypoints.windows(2).map(|leg| distance_m(leg[0].position(), leg[1].position())).sum(),
        duration_s: 0.0,
    };
    let shapes = |kind| polygons(set, kind).iter().map(Shape::from).collect::<Vec<_>>();
    let (region, outside) = match shapes(ShapeKind::Fence) {
        _ if line.kind.is_polygon() => (Vec::new(), Zone::Skip),
        // Another program's route turns outside its area.
        fences if fences.is_empty() => (shapes(ShapeKind::Area), Zone::Skip),
        fences => (fences, Zone::KeepOut),
    };
    Ok(PlanFile {
        name: set.name.clone(),
        planar: Some(false),
        region,
        outside,
        skip_zones: shapes(ShapeKind::Skip),
        keep_out_zones: shapes(ShapeKind::KeepOut),
        routes: vec![route],
        ..PlanFile::default()
    })
}

pub fn of_plan(plan: &Plan) -> ShapeSet {
    let name = if plan.name.is_empty() { "Plan" } else { &plan.name };
    let points = plan.waypoints.iter().map(|point| Vertex { leg: Some(point.leg), ..point.position().into() });
    let route = NamedShape::new(name, ShapeKind::Route, vec![ShapePart::of(points.collect())]);
    let zones = [
        ("Area", ShapeKind::Area, &plan.area.polygons),
        ("Skip zones", ShapeKind::Skip, &plan.area.skip_zones),
        ("Keep-out zones", ShapeKind::KeepOut, &plan.area.keep_out_zones),
    ];
    let zones = zones.map(|(name, kind, parts)| NamedShape::new(name, kind, parts.iter().map(Into::into).collect()));
    let shapes = [NamedShape { speed_m_s: Some(plan.options.speed_m_s), ..route }].into_iter().chain(zones);
    let shapes = shapes.filter(|shape| shape.points().next().is_some()).collect();
    ShapeSet { name: name.to_owned(), shapes, outside: plan.area.outside, ..ShapeSet::default() }
}

/// The positions of a log. A depth becomes an altitude below the sea.
pub fn of_track(name: &str, track: &Track) -> NamedShape {
    let points = track.samples.iter().filter_map(|sample| {
        let altitude_m = sample.depth_m.map(|depth_m| 0.0 - depth_m);
        Some(Vertex { altitude_m, time_ms: track.is_dated.then_some(sample.time_ms), ..sample.position?.into() })
    });
    NamedShape::new(name, ShapeKind::Track, vec![ShapePart::of(points.collect())])
}
