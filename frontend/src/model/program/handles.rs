//! The points by which a program is dragged.

use leadline_protocol::program::Program;

use super::{
    Plane, Point,
    axis::rounded,
    edits,
    figures::{Figure, middle, spans, waypoint_at},
    items::Item,
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Part {
    Whole,
    Corner(usize),
    /// It becomes the corner of this index when it is dragged.
    Midpoint(usize),
    Radius,
    Limit {
        axis: usize,
        is_max: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Handle {
    pub at: Point,
    pub item: Item,
    pub part: Part,
}

/// Midpoints appear only on the chosen region.
pub fn handles(program: &Program, plane: &Plane, chosen: Option<&Item>) -> Vec<Handle> {
    let mut handles = Vec::new();
    for (index, waypoint) in program.waypoints.iter().enumerate() {
        let item = Item::Waypoint(index);
        handles.extend(waypoint_at(waypoint, plane).map(|at| Handle { at, item, part: Part::Whole }));
    }
    for (name, region) in &program.regions {
        let item = Item::Region(name.clone());
        let mut add = |at, part| handles.push(Handle { at, item: item.clone(), part });
        if let Some(face) = plane.facing(region.axes.as_ref()) {
            let corners = &region.polygon;
            for (index, &corner) in corners.iter().enumerate() {
                add(face(corner), Part::Corner(index));
                if chosen == Some(&item) {
                    add(face(middle(&[corner, corners[(index + 1) % corners.len()]])), Part::Midpoint(index + 1));
                }
            }
            if let Some(circle) = region.circle {
                add(face(circle.centre), Part::Whole);
                add(face([circle.centre[0] + circle.radius, circle.centre[1]]), Part::Radius);
            } else if chosen == Some(&item) && !corners.is_empty() {
                add(face(middle(corners)), Part::Whole);
            }
        }
        for axis in [0, 1] {
            let Some(limit) = region.limits.get(&plane.axes[axis]) else { continue };
            let [from, to] = spans(region, plane, 1 - axis)[0];
            for (value, is_max) in [(limit.min, false), (limit.max, true)] {
                let mut at = [(from + to) / 2.0; 2];
                if let Some(value) = value {
                    at[axis] = value;
                    add(at, Part::Limit { axis, is_max });
                }
            }
        }
    }
    handles
}

impl Handle {
    /// A waypoint is its own handle.
    pub fn figure(&self) -> Option<Figure> {
        let look = if matches!(self.part, Part::Midpoint(_)) { "midpoint" } else { "corner" };
        matches!(self.item, Item::Region(_)).then(|| Figure::dot(look, self.at, None))
    }

    pub fn drag(&mut self, program: &mut Program, plane: &Plane, to: Point) -> Option<()> {
        let to = plane.snap(to);
        let region = match &self.item {
            Item::Region(name) => program.regions.get_mut(name)?,
            Item::Waypoint(index) => {
                let at = &mut program.waypoints.get_mut(*index)?.at;
                for (name, value) in plane.axes.iter().zip(to) {
                    at.entry(name.clone()).and_modify(|old| *old = value);
                }
                return Some(());
            }
            _ => return None,
        };
        let face = plane.facing(region.axes.as_ref());
        match (self.part, &mut region.circle) {
            (Part::Limit { axis, is_max }, _) => {
                let limit = region.limits.get_mut(&plane.axes[axis])?;
                *(if is_max { &mut limit.max } else { &mut limit.min }) = Some(to[axis]);
            }
            (Part::Corner(index), _) => *region.polygon.get_mut(index)? = face?(to),
            (Part::Midpoint(index), _) => {
                region.polygon.insert(index.min(region.polygon.len()), face?(to));
                self.part = Part::Corner(index);
            }
            (Part::Radius, circle) => {
                let (circle, [x, y]) = (circle.as_mut()?, face?(to));
                circle.radius = rounded((x - circle.centre[0]).hypot(y - circle.centre[1]), 2).max(0.01);
            }
            (Part::Whole, Some(circle)) => circle.centre = face?(to),
            (Part::Whole, None) => {
                let (face, from) = (face?, face?(middle(&region.polygon)));
                let shift = face(plane.snap([to[0] - from[0], to[1] - from[1]]));
                for corner in &mut region.polygon {
                    *corner = [0, 1].map(|axis| rounded(corner[axis] + shift[axis], 6));
                }
            }
        }
        Some(())
    }

    /// Takes out a corner or one side of a limit, or the whole item if too little would be left of it.
    pub fn erase(&self, program: &mut Program, plane: &Plane) {
        let region = if let Item::Region(name) = &self.item { program.regions.get_mut(name) } else { None };
        match (self.part, region) {
            (Part::Midpoint(_), _) => return,
            (Part::Corner(index), Some(region)) if region.polygon.len() > index.max(3) => {
                region.polygon.remove(index);
                return;
            }
            (Part::Limit { axis, is_max }, Some(region)) => {
                if let Some(limit) = region.limits.get_mut(&plane.axes[axis]) {
                    *(if is_max { &mut limit.max } else { &mut limit.min }) = None;
                }
                region.limits.retain(|_, limit| limit.min.or(limit.max).is_some());
                if *region != Default::default() {
                    return;
                }
            }
            _ => {}
        }
        edits::remove(program, &self.item);
    }
}
