//! Sets of polygons, and their unions and differences.

use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;

use super::{Edge, Ring, bounding_box, convex, nearest_on_edges, ring_edges, signed_area};
use crate::Point;

/// A polygon with holes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shape {
    pub outline: Ring,
    pub holes: Vec<Ring>,
}

impl Shape {
    pub fn rings(&self) -> impl Iterator<Item = &Ring> {
        std::iter::once(&self.outline).chain(&self.holes)
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        self.rings().flat_map(|ring| ring_edges(ring))
    }

    pub fn area_m2(&self) -> f64 {
        signed_area(&self.outline).abs() - self.holes.iter().map(|hole| signed_area(hole).abs()).sum::<f64>()
    }

    /// The area inside a convex, anticlockwise window, for a shape of a [`Region`].
    pub fn area_within_m2(&self, window: &[Point]) -> f64 {
        self.rings().map(|ring| signed_area(&convex::clip(ring, window))).sum()
    }

    pub fn contains(&self, point: Point) -> bool {
        self.edges().filter(|&edge| passes_east_of(edge, point)).count() % 2 == 1
    }

    /// Zero for a point inside.
    pub fn distance_m(&self, point: Point) -> f64 {
        if self.contains(point) {
            0.0
        } else {
            nearest_on_edges(self.edges(), point).map_or(f64::INFINITY, |at| (at - point).norm())
        }
    }
}

/// Where an edge crosses the level of `y`, if it does. An end exactly on the level counts as below it.
pub(super) fn crossing_x([from, to]: Edge, y: f64) -> Option<f64> {
    ((from.y > y) != (to.y > y)).then(|| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y))
}

fn passes_east_of(edge: Edge, point: Point) -> bool {
    crossing_x(edge, point.y).is_some_and(|x| x > point.x)
}

/// Shapes that do not overlap. The inside is to the left of every edge, so outlines run anticlockwise.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Region(Vec<Shape>);

impl Region {
    /// All the ground inside any of the rings, whichever way round they run.
    pub fn inside_rings<R: AsRef<[Point]>>(rings: impl IntoIterator<Item = R>) -> Self {
        overlay(anticlockwise(rings), Vec::new(), OverlayRule::Subject)
    }

    /// All the ground inside any of the shapes. Holes may overlap each other and their outline.
    pub fn from_shapes(shapes: &[Shape]) -> Self {
        let parts = shapes.iter().map(|shape| Self::inside_rings([&shape.outline]).without_rings(&shape.holes));
        Self::unite(parts)
    }

    pub fn unite(regions: impl IntoIterator<Item = Self>) -> Self {
        overlay(regions.into_iter().flat_map(|region| region.contours()).collect(), Vec::new(), OverlayRule::Subject)
    }

    pub fn without(&self, other: &Self) -> Self {
        overlay(self.contours(), other.contours(), OverlayRule::Difference)
    }

    pub fn without_rings<R: AsRef<[Point]>>(&self, rings: impl IntoIterator<Item = R>) -> Self {
        overlay(self.contours(), anticlockwise(rings), OverlayRule::Difference)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        overlay(self.contours(), other.contours(), OverlayRule::Intersect)
    }

    pub fn shapes(&self) -> &[Shape] {
        &self.0
    }

    /// Each connected part as a region of its own.
    pub fn into_parts(self) -> impl Iterator<Item = Self> {
        self.0.into_iter().map(|shape| Self(vec![shape]))
    }

    pub fn retain(mut self, keep: impl FnMut(&Shape) -> bool) -> Self {
        self.0.retain(keep);
        self
    }

    pub(super) fn scaled(mut self, factor: f64) -> Self {
        let rings = self.0.iter_mut().flat_map(|shape| std::iter::once(&mut shape.outline).chain(&mut shape.holes));
        rings.flatten().for_each(|point| *point *= factor);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn area_m2(&self) -> f64 {
        self.0.iter().map(Shape::area_m2).sum()
    }

    pub fn contains(&self, point: Point) -> bool {
        self.0.iter().any(|shape| shape.contains(point))
    }

    pub fn rings(&self) -> impl Iterator<Item = &Ring> {
        self.0.iter().flat_map(Shape::rings)
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        self.0.iter().flat_map(Shape::edges)
    }

    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.rings().flatten().copied()
    }

    /// The diagonal of the bounding box.
    pub fn diameter_m(&self) -> f64 {
        bounding_box(self.points()).map_or(0.0, |[low, high]| (high - low).norm())
    }

    fn contours(&self) -> Vec<Contour> {
        self.rings().map(|ring| contour(ring)).collect()
    }
}

type Contour = Vec<[f64; 2]>;

fn contour(ring: &[Point]) -> Contour {
    ring.iter().map(|point| [point.x, point.y]).collect()
}

fn anticlockwise<R: AsRef<[Point]>>(rings: impl IntoIterator<Item = R>) -> Vec<Contour> {
    let oriented = |ring: R| {
        let mut contour = contour(ring.as_ref());
        if signed_area(ring.as_ref()) < 0.0 {
            contour.reverse();
        }
        contour
    };
    rings.into_iter().map(oriented).collect()
}

/// Works on an integer grid of about a billionth of the extent, so it cannot fail on degenerate input.
fn overlay(subject: Vec<Contour>, clip: Vec<Contour>, rule: OverlayRule) -> Region {
    let shape = |contours: Vec<Contour>| {
        let mut rings = contours.into_iter().map(|contour| contour.into_iter().map(Point::from).collect());
        Some(Shape { outline: rings.next()?, holes: rings.collect() })
    };
    Region(subject.overlay(&clip, rule, FillRule::NonZero).into_iter().filter_map(shape).collect())
}
