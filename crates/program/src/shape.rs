//! Polygons and circles on any two axes.

use leadline_protocol::program::{Circle, Region};

type Point = [f64; 2];

#[derive(Debug, Clone)]
pub enum Shape {
    Polygon(Vec<Point>),
    Circle(Circle),
}

impl Shape {
    pub fn of(region: &Region) -> Option<Self> {
        let polygon = || (!region.polygon.is_empty()).then(|| Self::Polygon(region.polygon.clone()));
        region.circle.map(Self::Circle).or_else(polygon)
    }

    /// Whether the point is inside it, on its edge, or outside by no more than the margin of each axis.
    pub fn reaches(&self, point: Point, margin: [f64; 2]) -> bool {
        match self {
            Self::Circle(Circle { centre, radius }) => {
                let [x, y] = [0, 1].map(|axis| (point[axis] - centre[axis]) / (radius + margin[axis]));
                x * x + y * y <= 1.0
            }
            Self::Polygon(corners) => {
                let scale = margin.map(|margin| 1.0 / margin.max(1e-9));
                let scaled = |corner: Point| [0, 1].map(|axis| (corner[axis] - point[axis]) * scale[axis]);
                encloses(corners, point) || edges(corners).any(|(a, b)| passes_within_one(scaled(a), scaled(b)))
            }
        }
    }
}

fn edges(corners: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

fn encloses(corners: &[Point], [x, y]: Point) -> bool {
    let is_crossed =
        |(a, b): &(Point, Point)| (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
    edges(corners).filter(is_crossed).count() % 2 == 1
}

/// Of the origin.
fn passes_within_one(a: Point, b: Point) -> bool {
    let [dx, dy] = [b[0] - a[0], b[1] - a[1]];
    let along = (-(a[0] * dx + a[1] * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (a[0] + along * dx).powi(2) + (a[1] + along * dy).powi(2) <= 1.0
}

fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

pub fn has_area(corners: &[Point]) -> bool {
    edges(corners).map(|(a, b)| turn(corners[0], a, b)).sum::<f64>().abs() > 1e-12
}

/// The first corners of two edges that cross.
pub fn crossing(corners: &[Point]) -> Option<(usize, usize)> {
    let parts = |(a, b): (Point, Point), (c, d): (Point, Point)| turn(a, b, c) * turn(a, b, d) < 0.0;
    edges(corners).enumerate().find_map(|(first, one)| {
        let second = edges(corners).take(first).position(|other| parts(one, other) && parts(other, one))?;
        Some((second, first))
    })
}
