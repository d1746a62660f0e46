//! What the shapes of a file are, in words, and what becomes of those that the operator picks.

use leadline_protocol::{
    LatLon, Zone,
    program::{Program, Region},
    shapes::{NamedShape, ShapeKind, ShapePart, Vertex},
};

use super::{
    drawing::Drawing,
    format, measure,
    program::{
        axis::rounded,
        edits::{Role, add_region},
        grid,
        items::Item,
    },
    rings::{ring_contains, size_deg2},
};

const METRES_PER_DEGREE: f64 = 111_200.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Each shape as the kind that the file gives it.
    AsMarked,
    Plan(ShapeKind),
    Program(Role),
}

pub const USES: [(Use, &str); 7] = [
    (Use::AsMarked, "What the file says"),
    (Use::Plan(ShapeKind::Area), "Area to survey"),
    (Use::Plan(ShapeKind::KeepOut), "Keep-out zone"),
    (Use::Plan(ShapeKind::Skip), "Skip zone"),
    (Use::Plan(ShapeKind::Route), "Route to fly"),
    (Use::Program(Role::Fence), "The program's fence"),
    (Use::Program(Role::KeepOut), "The program's keep-out zone"),
];

fn places(points: &[Vertex]) -> Vec<LatLon> {
    points.iter().map(Vertex::position).collect()
}

fn area_m2(shape: &NamedShape) -> f64 {
    let ring_m2 = |ring: &Vec<Vertex>| {
        let lat = ring.iter().map(|point| point.lat).sum::<f64>() / ring.len().max(1) as f64;
        size_deg2(&places(ring)) * METRES_PER_DEGREE.powi(2) * lat.to_radians().cos()
    };
    shape.parts.iter().map(|part| ring_m2(&part.points) - part.holes.iter().map(ring_m2).sum::<f64>()).sum()
}

/// Such as `keep-out · 0.25 km² · 12 corners`.
pub fn description(shape: &NamedShape) -> String {
    let (kind, count) = (shape.kind.label(), shape.points().count() as u64);
    let length_m = |part: &ShapePart| measure::legs(&places(&part.points)).map(|leg| leg.length_m).sum::<f64>();
    if shape.kind.is_polygon() {
        format!("{kind} · {} · {}", format::area(area_m2(shape)), format::count(count, "corner"))
    } else if shape.kind.is_line() {
        let length = format::length(shape.parts.iter().map(length_m).sum());
        format!("{kind} · {length} · {}", format::count(count, "point"))
    } else {
        format!("{kind} · {count}")
    }
}

/// The index of the smallest polygon round a place.
pub fn smallest_at<'a>(shapes: impl Iterator<Item = (usize, &'a NamedShape)>, place: LatLon) -> Option<usize> {
    let holds = |shape: &NamedShape| shape.parts.iter().any(|part| ring_contains(&places(&part.points), place));
    let around = shapes.filter(|(_, shape)| shape.kind.is_polygon() && holds(shape));
    around.min_by(|a, b| area_m2(a.1).total_cmp(&area_m2(b.1))).map(|(index, _)| index)
}

fn check_encloses(shape: &NamedShape) -> Result<(), String> {
    match shape.parts.iter().all(|part| part.points.len() >= 3) {
        true => Ok(()),
        false => Err(format!("{} has too few points to enclose anything.", shape.name)),
    }
}

/// The kind that each shape takes, if it has a place in a plan.
fn as_marked(shapes: &[&NamedShape]) -> Vec<Option<ShapeKind>> {
    let has = |is: fn(ShapeKind) -> bool| shapes.iter().any(|shape| is(shape.kind));
    // A route is bounded by its fence. A survey is of the area, and of the fence only for want of one.
    let is_fenced =
        has(|kind| kind == ShapeKind::Fence) && (has(ShapeKind::is_line) || !has(|kind| kind == ShapeKind::Area));
    let kind = |shape: &&NamedShape| match shape.kind {
        ShapeKind::Area => (!is_fenced).then_some(ShapeKind::Area),
        ShapeKind::Fence => is_fenced.then_some(ShapeKind::Area),
        ShapeKind::Route | ShapeKind::Track => Some(ShapeKind::Route),
        ShapeKind::Points | ShapeKind::Rally => None,
        zone => Some(zone),
    };
    shapes.iter().map(kind).collect()
}

/// The drawing with the shapes in it, all as `kind` or else as marked, and a sentence on what was done.
/// An area or a route takes the place of what was drawn, unless `adds`. Zones alone are always added.
pub fn draw(
    drawing: &Drawing,
    shapes: &[&NamedShape],
    kind: Option<ShapeKind>,
    outside: Zone,
    adds: bool,
) -> Result<(Drawing, String), String> {
    let kinds = kind.map_or_else(|| as_marked(shapes), |kind| vec![Some(kind); shapes.len()]);
    let count = |kind| kinds.iter().filter(|&&each| each == Some(kind)).count();
    if count(ShapeKind::Route) > 1 {
        return Err("A vehicle flies one route. Tick only one.".into());
    }
    if kinds.iter().all(Option::is_none) {
        return Err("The file gives these points no use. Choose one, such as Route to fly.".into());
    }
    let mut drawing = Drawing { sketch: None, ..drawing.clone() };
    if !adds && count(ShapeKind::Area) + count(ShapeKind::Route) > 0 {
        drawing = Drawing::default();
        drawing.area.outside = outside;
    }
    for (shape, kind) in shapes.iter().zip(&kinds) {
        let list = match kind {
            Some(ShapeKind::Route) => {
                drawing.route = shape.to_waypoints();
                continue;
            }
            Some(ShapeKind::KeepOut) => &mut drawing.area.keep_out_zones,
            Some(ShapeKind::Skip) => &mut drawing.area.skip_zones,
            Some(_) => &mut drawing.area.polygons,
            None => continue,
        };
        check_encloses(shape)?;
        list.extend(shape.parts.iter().map(ShapePart::to_polygon));
    }
    let nouns = [
        (ShapeKind::Route, "route"),
        (ShapeKind::Area, "area"),
        (ShapeKind::KeepOut, "keep-out zone"),
        (ShapeKind::Skip, "skip zone"),
    ];
    let used = nouns
        .into_iter()
        .filter(|&(kind, _)| count(kind) > 0)
        .map(|(kind, noun)| format::count(count(kind) as u64, noun));
    let mut said = format!("Took {}.", used.collect::<Vec<_>>().join(", "));
    if let Some((first, _)) = shapes.iter().zip(&kinds).find(|(_, kind)| kind.is_none()) {
        let others = kinds.iter().filter(|kind| kind.is_none()).count() - 1;
        said += &format!(
            " Not used: {}{}.",
            first.name,
            if others > 0 { format!(" and {others} more") } else { String::new() }
        );
    }
    Ok((Drawing { area: Drawing::of(drawing.area).area, ..drawing }, said))
}

/// Adds the shapes as regions about `origin`, and gives the last. The holes of a fence become keep-out zones.
pub fn add_regions(
    program: &mut Program,
    origin: LatLon,
    shapes: &[&NamedShape],
    role: Role,
) -> Result<Option<Item>, String> {
    shapes.iter().try_for_each(|shape| check_encloses(shape))?;
    let parts: Vec<&ShapePart> = shapes.iter().flat_map(|shape| &shape.parts).collect();
    if role == Role::Fence && parts.len() > 1 {
        return Err("A program has one fence. Tick one shape of one part.".into());
    }
    program.origin = Some(origin);
    let holes =
        parts.iter().filter(|_| role == Role::Fence).flat_map(|part| &part.holes).map(|hole| (hole, Role::KeepOut));
    let mut added = None;
    for (ring, role) in holes.chain(parts.iter().map(|part| (&part.points, role))) {
        let corner = |point: &Vertex| grid::to_point(origin, point.position()).map(|metres| rounded(metres, 2));
        let mut polygon: Vec<[f64; 2]> = ring.iter().map(corner).collect();
        polygon.dedup();
        if polygon.first() == polygon.last() {
            polygon.pop();
        }
        let item = add_region(
            program,
            if role == Role::Fence { "fence" } else { "zone" },
            Region { polygon, ..Region::default() },
        );
        if let Item::Region(name) = &item {
            role.give(program, name);
        }
        added = Some(item);
    }
    Ok(added)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(kind: ShapeKind, lon: f64) -> NamedShape {
        let corners = [(0.0, lon), (0.0, lon + 0.001), (0.001, lon)].map(|(lat, lon)| LatLon::new(lat, lon).into());
        NamedShape::new(kind.label(), kind, vec![ShapePart::of(corners.to_vec())])
    }

    #[test]
    fn a_route_is_bounded_by_its_fence_and_a_survey_is_of_its_area() {
        let [area, fence, route] = [(ShapeKind::Area, 1.0), (ShapeKind::Fence, 2.0), (ShapeKind::Route, 3.0)]
            .map(|(kind, lon)| shape(kind, lon));
        let drawn = |shapes: &[&NamedShape]| draw(&Drawing::default(), shapes, None, Zone::KeepOut, false).unwrap();
        let (flown, said) = drawn(&[&area, &fence, &route]);
        assert_eq!((flown.area.polygons[0].outline[0].lon, flown.route.len()), (2.0, 3));
        assert_eq!(said, "Took 1 route, 1 area. Not used: area.");
        assert_eq!(drawn(&[&area, &fence]).0.area.polygons[0].outline[0].lon, 1.0);
    }

    #[test]
    fn zones_are_added_and_an_area_replaces_unless_told_not_to() {
        let then = |drawing: &Drawing, kind, adds| {
            draw(drawing, &[&shape(ShapeKind::Route, 1.0)], Some(kind), Zone::KeepOut, adds).unwrap().0
        };
        let zoned = then(&then(&Drawing::default(), ShapeKind::Area, false), ShapeKind::KeepOut, false);
        let counts = |drawing: Drawing| [drawing.area.polygons.len(), drawing.area.keep_out_zones.len()];
        assert_eq!([true, false].map(|adds| counts(then(&zoned, ShapeKind::Area, adds))), [[2, 1], [1, 0]]);
    }
}
