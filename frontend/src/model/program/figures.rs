//! How a program looks on a plane. The map and the plot draw the same figures.

use std::f64::consts::TAU;

use leadline_protocol::program::{Circle, Limit, Program, ProgramWaypoint, Region};

use super::{Plane, Point, edits::Role, items::Item, map_axes};

const CIRCLE_CORNERS: u32 = 72;

#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    /// One of the looks in frontend/bridge/src/styles.ts, and a class in static/styles/state-plot.css.
    pub look: &'static str,
    /// One point, a line, or a ring if it is closed.
    pub points: Vec<Point>,
    pub closed: bool,
    pub label: Option<String>,
}

impl Figure {
    pub fn line(look: &'static str, points: Vec<Point>) -> Self {
        Self { look, points, closed: false, label: None }
    }

    pub fn ring(look: &'static str, points: Vec<Point>) -> Self {
        Self { closed: true, ..Self::line(look, points) }
    }

    pub fn dot(look: &'static str, at: Point, label: Option<String>) -> Self {
        Self { label, ..Self::line(look, vec![at]) }
    }
}

/// What stands out.
#[derive(Default)]
pub struct Emphasis<'a> {
    pub chosen: Option<&'a Item>,
    /// The regions that hold on the vehicle.
    pub holding: &'a [String],
    /// Where `range_m` is measured from.
    pub home: Option<Point>,
}

pub fn circle_ring(Circle { centre: [x, y], radius }: Circle) -> Vec<Point> {
    let turns = (0..CIRCLE_CORNERS).map(|step| (TAU * f64::from(step) / f64::from(CIRCLE_CORNERS)).sin_cos());
    turns.map(|(sin, cos)| [x + radius * sin, y + radius * cos]).collect()
}

pub fn box_ring([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Vec<Point> {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

pub fn middle(ring: &[Point]) -> Point {
    [0, 1].map(|axis| ring.iter().map(|point| point[axis]).sum::<f64>() / ring.len() as f64)
}

/// The stretches of an axis that a limit allows. A sector across north has two.
pub(super) fn spans(region: &Region, plane: &Plane, axis: usize) -> Vec<[f64; 2]> {
    let [least, most] = plane.ranges[axis];
    let Limit { min, max, .. } = region.limits.get(&plane.axes[axis]).copied().unwrap_or_default();
    match (min.unwrap_or(least), max.unwrap_or(most)) {
        (min, max) if min > max && plane.axes[axis] == "heading_deg" => vec![[min, most], [least, max]],
        (min, max) => vec![[min, max]],
    }
}

/// The outlines of a region's own shape and limits. Its conditions on other variables are left out.
fn rings(region: &Region, plane: &Plane) -> Vec<Vec<Point>> {
    let mut rings = Vec::new();
    if let Some(face) = plane.facing(region.axes.as_ref()) {
        let shapes = [region.polygon.clone(), region.circle.map(circle_ring).unwrap_or_default()];
        rings.extend(shapes.into_iter().filter(|it| it.len() > 1).map(|it| it.into_iter().map(face).collect()));
    }
    if plane.axes.iter().any(|name| region.limits.contains_key(name)) {
        for across in spans(region, plane, 0) {
            rings.extend(spans(region, plane, 1).into_iter().map(|up| box_ring(across, up)));
        }
    }
    rings
}

/// The smallest region that is drawn around a point.
pub fn region_at(program: &Program, plane: &Plane, [x, y]: Point) -> Option<Item> {
    let size_if_around = |ring: Vec<Point>| {
        let edges = || ring.iter().zip(ring.iter().cycle().skip(1));
        let crosses = |&([x0, y0], [x1, y1]): &(&Point, &Point)| {
            (*y0 > y) != (*y1 > y) && x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
        };
        (edges().filter(crosses).count() % 2 == 1)
            .then(|| edges().map(|([x0, y0], [x1, y1])| x0 * y1 - x1 * y0).sum::<f64>().abs())
    };
    let around = program
        .regions
        .iter()
        .filter_map(|(name, region)| Some((name, rings(region, plane).into_iter().find_map(size_if_around)?)));
    around.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(name, _)| Item::Region(name.clone()))
}

/// On a plot, a waypoint that sets only one of the axes lies halfway along the other.
pub(super) fn waypoint_at(waypoint: &ProgramWaypoint, plane: &Plane) -> Option<Point> {
    let halfway = |axis: usize| (plane.ranges[axis][0] + plane.ranges[axis][1]) / 2.0;
    match plane.axes.each_ref().map(|name| waypoint.at.get(name).copied()) {
        [Some(x), Some(y)] => Some([x, y]),
        [None, None] => None,
        _ if plane.axes == map_axes() => None,
        [x, y] => Some([x.unwrap_or(halfway(0)), y.unwrap_or(halfway(1))]),
    }
}

/// A chosen rule or combination stands out by the regions that it names.
fn is_chosen(program: &Program, chosen: Option<&Item>, region: &String) -> bool {
    let names = |it: &Region| it.any.iter().chain(&it.all).chain(&it.not).any(|name| name == region);
    let covers = |name: &String| name == region || program.regions.get(name).is_some_and(names);
    match chosen {
        Some(Item::Region(name)) => covers(name),
        Some(Item::Rule(index)) => program.rules.get(*index).is_some_and(|rule| covers(&rule.when)),
        _ => false,
    }
}

pub fn figures(program: &Program, plane: &Plane, emphasis: &Emphasis) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (name, region) in &program.regions {
        let (role, holds) = (Role::of(program, name), emphasis.holding.contains(name));
        let (look, note) = match role {
            Role::KeepOut => ("keep-out", " (keep out)"),
            Role::Fence => ("fence", " (fence)"),
            Role::Plain if holds => ("region-holds", " (holds)"),
            Role::Plain => ("region", ""),
        };
        let mut outlines: Vec<_> = rings(region, plane).into_iter().map(|ring| Figure::ring(look, ring)).collect();
        if let Some((limit, centre)) =
            region.limits.get("range_m").zip(emphasis.home.filter(|_| plane.axes == map_axes()))
        {
            let radii = [limit.min, limit.max].into_iter().flatten();
            outlines.extend(radii.map(|radius| Figure::ring("range", circle_ring(Circle { centre, radius }))));
        }
        for outline in outlines {
            if is_chosen(program, emphasis.chosen, name) {
                figures.push(Figure::ring("region-chosen", outline.points.clone()));
            }
            // On the map, the inside of a region is where its waypoints and their names are.
            let [x, y] = middle(&outline.points);
            let top = outline.points.iter().map(|point| point[1]).fold(y, f64::max);
            let at = [x, if plane.axes == map_axes() { top } else { y }];
            figures.extend([outline, Figure::dot("region-name", at, Some(format!("{name}{note}")))]);
        }
    }
    figures.extend(route(program, plane, emphasis.chosen));
    figures
}

fn route(program: &Program, plane: &Plane, chosen: Option<&Item>) -> Vec<Figure> {
    let (mut figures, mut line) = (Vec::new(), Vec::new());
    for (index, waypoint) in program.waypoints.iter().enumerate() {
        let Some([x, y]) = waypoint_at(waypoint, plane) else { continue };
        match plane.axes.each_ref().map(|name| waypoint.at.contains_key(name)) {
            [true, true] => line.push([x, y]),
            [true, false] => figures.push(Figure::line("program-route", plane.ranges[1].map(|y| [x, y]).into())),
            [false, _] => figures.push(Figure::line("program-route", plane.ranges[0].map(|x| [x, y]).into())),
        }
        let look = if chosen == Some(&Item::Waypoint(index)) { "waypoint-chosen" } else { "waypoint" };
        figures.push(Figure::dot(look, [x, y], Some(format!("{} {}", index + 1, waypoint.name).trim_end().into())));
    }
    figures.splice(..0, (line.len() > 1).then(|| Figure::line("program-route", line)));
    figures
}
