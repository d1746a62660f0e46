//! Collects a file's features as shapes, with the kinds that their roles give them.

use std::collections::BTreeMap;

use leadline_protocol::shapes::{AltitudeBase, NamedShape, ShapeKind, ShapePart, ShapeSet};

use super::{geometry::contains, quoted, tidy::one_line};
use crate::geojson::document::Role;

#[derive(Default)]
pub struct Gathered {
    pub set: ShapeSet,
    /// Where the one shape of plain points is, and the one of rally points.
    point_lists: [Option<usize>; 2],
    left_out: BTreeMap<String, usize>,
}

impl Gathered {
    /// `shape.kind` is what its geometry suggests. `role` is the file's own word for it, which may be anything.
    pub fn add(&mut self, mut shape: NamedShape, role: &str) {
        shape.parts.retain(|part| !part.points.is_empty());
        if shape.parts.is_empty() {
            return self.leave_out("features with no geometry");
        }
        let is_closed = |part: &ShapePart| {
            part.points.len() > 3 && part.points[0].position() == part.points[part.points.len() - 1].position()
        };
        let encloses = shape.kind.is_polygon() || shape.kind.is_line() && shape.parts.iter().all(is_closed);
        let is_points = !shape.kind.is_polygon() && !shape.kind.is_line();
        match (Role::named(role), kind_named(role)) {
            (Role::Home, _) if is_points && self.set.home.is_none() => {
                return self.set.home = shape.points().next().cloned();
            }
            (Role::Hole, _) if encloses => return self.add_holes(shape),
            (_, Some(kind)) if kind.is_polygon() && encloses => shape.kind = kind,
            (_, Some(kind)) if kind.is_line() && shape.kind.is_line() => shape.kind = kind,
            (_, Some(ShapeKind::Rally)) if is_points => shape.kind = ShapeKind::Rally,
            (_, Some(kind @ (ShapeKind::KeepOut | ShapeKind::Fence))) => {
                let (name, kind) = (quoted(&shape.name), kind.label());
                self.note(format!("{name} is marked as a {kind}, but encloses nothing, so it is not one."));
            }
            (Role::Unknown(role), _) if shape.kind == ShapeKind::Area => {
                self.note(format!("The role {} is not known, so its polygons are taken as areas.", quoted(role)));
            }
            _ => {}
        }
        if is_points { self.add_points(shape) } else { self.set.shapes.push(shape) }
    }

    /// Formats with no polygons of their own give the holes after their shape.
    fn add_holes(&mut self, holes: NamedShape) {
        for hole in holes.parts {
            let around = self.set.shapes.last_mut().filter(|shape| shape.kind.is_polygon()).and_then(|shape| {
                let holds = |ring: &Vec<_>| hole.points.iter().take(3).any(|point| contains(ring, point.position()));
                let is_only_part = shape.parts.len() == 1;
                shape.parts.iter_mut().find(|part| is_only_part || holds(&part.points) && !part.holes.iter().any(holds))
            });
            match around {
                Some(part) => part.holes.push(hole.points),
                None => self.set.shapes.push(NamedShape::new(&holes.name, ShapeKind::KeepOut, vec![hole])),
            }
        }
    }

    /// A file's points make one shape, in which each keeps its name.
    fn add_points(&mut self, shape: NamedShape) {
        let is_rally = shape.kind == ShapeKind::Rally;
        let at = *self.point_lists[usize::from(is_rally)].get_or_insert_with(|| {
            let name = if is_rally { "Rally points" } else { "Points" };
            self.set.shapes.push(NamedShape::new(name, shape.kind, vec![ShapePart::default()]));
            self.set.shapes.len() - 1
        });
        let list = &mut self.set.shapes[at];
        if list.parts[0].points.is_empty() {
            list.altitude_base = shape.altitude_base;
        }
        let name = one_line(&shape.name);
        for mut point in shape.parts.into_iter().flat_map(|part| part.points) {
            point.name = point.name.or_else(|| (!name.is_empty()).then(|| name.clone()));
            point.altitude_m = point.altitude_m.filter(|_| list.altitude_base == shape.altitude_base);
            list.parts[0].points.push(point);
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        const MOST_NOTES: usize = 30;
        let note = note.into();
        if self.set.notes.len() < MOST_NOTES && !self.set.notes.contains(&note) {
            self.set.notes.push(note);
        }
    }

    /// `what` is a plural.
    pub fn leave_out(&mut self, what: &str) {
        *self.left_out.entry(what.to_owned()).or_default() += 1;
    }

    pub fn finish(mut self) -> ShapeSet {
        let counts: Vec<String> =
            self.left_out.iter().take(20).map(|(what, count)| format!("{what} ({count})")).collect();
        if !counts.is_empty() {
            self.set.notes.push(format!("Left out: {}.", counts.join(", ")));
        }
        self.set
    }
}

pub fn kind_named(role: &str) -> Option<ShapeKind> {
    Some(match Role::named(role) {
        Role::Region => ShapeKind::Area,
        Role::Fence => ShapeKind::Fence,
        Role::KeepOut => ShapeKind::KeepOut,
        Role::Skip => ShapeKind::Skip,
        Role::Route => ShapeKind::Route,
        Role::Track => ShapeKind::Track,
        Role::Point => ShapeKind::Points,
        Role::Rally => ShapeKind::Rally,
        _ => return None,
    })
}

/// The word that [`kind_named`] reads.
pub fn role_of(kind: ShapeKind) -> &'static str {
    match kind {
        ShapeKind::KeepOut => "keep_out",
        ShapeKind::Skip => "skip",
        ShapeKind::Points => "point",
        ShapeKind::Rally => "rally",
        kind => kind.label(),
    }
}

pub fn base_name(base: AltitudeBase) -> &'static str {
    match base {
        AltitudeBase::Sea => "sea",
        AltitudeBase::Home => "home",
        AltitudeBase::Ground => "ground",
    }
}

pub fn base_named(name: &str) -> Option<AltitudeBase> {
    let bases = [AltitudeBase::Sea, AltitudeBase::Home, AltitudeBase::Ground];
    bases.into_iter().find(|&base| name.trim().eq_ignore_ascii_case(base_name(base)))
}
