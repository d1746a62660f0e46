//! Where a frame lies.

use nalgebra::{Matrix3, Point2, Vector2};

/// A picture's place on a flat ground, in any units: the perspective transform that takes it to four corners.
///
/// Places in the picture run from (0, 0) at its top left to (1, 1) at its bottom right, whatever its size in pixels.
///
/// ```
/// # use leadline_vision::Placement;
/// # use nalgebra::Point2;
/// let corners = [(10.0, 3.0), (14.0, 3.0), (14.0, 0.0), (10.0, 0.0)].map(|(x, y)| Point2::new(x, y));
/// let placement = Placement::from_corners(corners).unwrap();
/// assert_eq!(placement.to_ground(Point2::new(0.25, 1.0)), Point2::new(11.0, 0.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    corners: [Point2<f64>; 4],
}

impl Placement {
    /// From the picture's top left, top right, bottom right and bottom left. `None` unless they are convex.
    pub fn from_corners(corners: [Point2<f64>; 4]) -> Option<Self> {
        let side = |index: usize| corners[(index + 1) % 4] - corners[index % 4];
        let turns = [0, 1, 2, 3].map(|index| side(index).perp(&side(index + 1)));
        turns.iter().all(|turn| turn.is_finite() && turn * turns[0].signum() > 0.0).then_some(Self { corners })
    }

    pub fn corners(&self) -> [Point2<f64>; 4] {
        self.corners
    }

    /// The least and the greatest coordinates that it reaches.
    pub fn bounds(&self) -> (Point2<f64>, Point2<f64>) {
        self.corners.iter().fold((self.corners[0], self.corners[0]), |(low, high), at| (low.inf(at), high.sup(at)))
    }

    pub fn to_ground(&self, in_picture: Point2<f64>) -> Point2<f64> {
        self.corners[0] + self.transform_from_first_corner().transform_point(&in_picture).coords
    }

    /// Where a place on the ground is in the picture. `None` when the picture does not show it.
    pub fn to_picture(&self, on_ground: Point2<f64>) -> Option<Point2<f64>> {
        let at =
            self.transform_from_first_corner().try_inverse()?.transform_point(&(on_ground - self.corners[0]).into());
        at.iter().all(|share| (0.0..=1.0).contains(share)).then_some(at)
    }

    /// Where the middle of the picture lies.
    pub fn centre(&self) -> Point2<f64> {
        self.to_ground(Point2::new(0.5, 0.5))
    }

    /// Its mean width and height on the ground.
    pub fn size(&self) -> Vector2<f64> {
        let [a, b, c, d] = self.corners;
        Vector2::new((b - a).norm() + (c - d).norm(), (d - a).norm() + (c - b).norm()) / 2.0
    }

    pub fn shifted(&self, by: Vector2<f64>) -> Self {
        Self { corners: self.corners.map(|corner| corner + by) }
    }

    /// The same place, measured from `origin` in steps of `unit`.
    pub(crate) fn measured_in(&self, origin: Point2<f64>, unit: Vector2<f64>) -> Self {
        Self { corners: self.corners.map(|corner| (corner - origin).component_div(&unit).into()) }
    }

    /// The homography from the ground to the picture.
    pub(crate) fn ground_to_picture(&self) -> Option<Matrix3<f64>> {
        Some(self.transform_from_first_corner().try_inverse()? * Matrix3::new_translation(&-self.corners[0].coords))
    }

    /// Kept relative to a corner, since a frame is tiny beside its distance from a map's origin.
    fn transform_from_first_corner(&self) -> Matrix3<f64> {
        let [_, right, far, down] = self.corners.map(|corner| corner - self.corners[0]);
        let (from_right, from_down, skew) = (right - far, down - far, far - right - down);
        let area = from_right.perp(&from_down);
        let (g, h) = (skew.perp(&from_down) / area, from_right.perp(&skew) / area);
        let (across, down) = (right * (1.0 + g), down * (1.0 + h));
        Matrix3::new(across.x, down.x, 0.0, across.y, down.y, 0.0, g, h, 1.0)
    }
}
