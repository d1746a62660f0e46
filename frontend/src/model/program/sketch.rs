//! The drawing tools, and what their clicks make.

use leadline_protocol::{
    program::{Circle, Limit, Program, ProgramWaypoint, Region},
    state::Variable,
};
use serde::{Deserialize, Serialize};

use super::{
    Axes, Plane, Point,
    axis::rounded,
    edits::add_region,
    figures::{Figure, box_ring, circle_ring},
    items::Item,
    map_axes,
};

/// A side of a box that is this near the plot's edge, as a part of the range, sets no limit.
const OPEN_EDGE: f64 = 0.06;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tool {
    Waypoint,
    Polygon,
    Circle,
    Limits,
    Erase,
}

/// The tool in hand, and its clicks so far.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sketch {
    pub tool: Tool,
    pub axes: Axes,
    pub points: Vec<Point>,
}

impl Sketch {
    pub fn new(tool: Tool) -> Self {
        Self { tool, axes: map_axes(), points: Vec::new() }
    }

    /// Returns what the click completed, if anything. A click on other axes begins again there.
    pub fn click(&mut self, program: &mut Program, plane: &Plane, at: Point) -> Result<Option<Item>, String> {
        if self.axes != plane.axes {
            *self = Self { tool: self.tool, axes: plane.axes.clone(), points: Vec::new() };
        }
        let at = plane.snap(at);
        let (stem, region) = match (self.tool, self.points.last()) {
            (Tool::Waypoint, _) => return add_waypoint(program, plane, at).map(Some),
            (Tool::Circle, _) if plane.axes != map_axes() => return Err("Circles are drawn on the map.".into()),
            (_, Some(&last)) if last == at => return Ok(None),
            (Tool::Circle, Some(&centre)) => {
                ("circle", Region { circle: Some(circle(centre, at)), ..Region::default() })
            }
            (Tool::Limits, Some(&first)) => ("limit", limits(plane, first, at)),
            _ => {
                self.points.push(at);
                return Ok(None);
            }
        };
        self.points.clear();
        if region == Region::default() {
            return Err("That box covers the whole plot, so it limits nothing.".into());
        }
        Ok(Some(add_region(program, stem, region)))
    }

    pub fn can_close(&self) -> bool {
        self.tool == Tool::Polygon && self.points.len() >= 3
    }

    pub fn close(&self, program: &mut Program) -> Option<Item> {
        let axes = (self.axes != map_axes()).then(|| self.axes.clone());
        self.can_close()
            .then(|| add_region(program, "area", Region { polygon: self.points.clone(), axes, ..Region::default() }))
    }

    /// What there would be after a click at the pointer.
    pub fn figures(&self, plane: &Plane, pointer: Option<Point>) -> Vec<Figure> {
        let Some(&first) = self.points.first().filter(|_| self.axes == plane.axes) else { return Vec::new() };
        let ring = match (self.tool, pointer) {
            (Tool::Circle, Some(edge)) => circle_ring(circle(first, edge)),
            (Tool::Limits, Some([x, y])) => box_ring([first[0], x], [first[1], y]),
            _ => self.points.iter().copied().chain(pointer).collect(),
        };
        let outline = (ring.len() > 1).then(|| Figure::ring("sketch", ring));
        let corners = self.points[1..].iter().map(|&at| Figure::dot("corner", at, None));
        outline.into_iter().chain(corners).chain([Figure::dot("first-corner", first, None)]).collect()
    }
}

fn circle(centre: Point, [x, y]: Point) -> Circle {
    Circle { centre, radius: rounded((x - centre[0]).hypot(y - centre[1]), 2) }
}

fn add_waypoint(program: &mut Program, plane: &Plane, at: Point) -> Result<Item, String> {
    let is_writable = |(name, _): &(String, f64)| Variable::named(name).is_none_or(Variable::is_writable);
    let waypoint = ProgramWaypoint {
        at: plane.axes.clone().into_iter().zip(at).filter(is_writable).collect(),
        ..Default::default()
    };
    if waypoint.at.is_empty() {
        let [across, up] = &plane.axes;
        return Err(format!(
            "A vehicle can set neither {across} nor {up}. Plot a position, depth, altitude, heading or speed."
        ));
    }
    // A double click adds one.
    if program.waypoints.last().is_none_or(|last| last.at != waypoint.at) {
        program.waypoints.push(waypoint);
    }
    Ok(Item::Waypoint(program.waypoints.len() - 1))
}

fn limits(plane: &Plane, from: Point, to: Point) -> Region {
    let limits = [0, 1].into_iter().filter_map(|axis| {
        let [least, most] = plane.ranges[axis];
        let edge = (most - least) * OPEN_EDGE;
        let min = Some(from[axis].min(to[axis])).filter(|&min| min > least + edge);
        let max = Some(from[axis].max(to[axis])).filter(|&max| max < most - edge);
        min.or(max).map(|_| (plane.axes[axis].clone(), Limit { min, max, hysteresis: None }))
    });
    Region { limits: limits.collect(), ..Region::default() }
}
