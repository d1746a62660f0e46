//! Where a region's ground is centred, and which way it is stretched.

use nalgebra::Matrix2;

use super::Region;
use crate::{Point, Vector};

impl Region {
    pub fn centroid(&self) -> Point {
        self.moments().0
    }

    /// The unit vector along which the ground is most spread out.
    pub fn main_axis(&self) -> Vector {
        let spread = self.moments().1;
        let angle = (2.0 * spread.m12).atan2(spread.m11 - spread.m22) / 2.0;
        Vector::new(angle.cos(), angle.sin())
    }

    /// The mean and covariance of its points, summed over the triangles from one corner to every edge.
    fn moments(&self) -> (Point, Matrix2<f64>) {
        let origin = self.points().next().unwrap_or_default();
        let (mut area_m2, mut first, mut second) = (f64::MIN_POSITIVE, Vector::zeros(), Matrix2::zeros());
        for [a, b] in self.edges().map(|edge| edge.map(|end| end - origin)) {
            let triangle_m2 = a.perp(&b) / 2.0;
            area_m2 += triangle_m2;
            first += (a + b) * (triangle_m2 / 3.0);
            second += (a * a.transpose() + b * b.transpose() + (a + b) * (a + b).transpose()) * (triangle_m2 / 12.0);
        }
        let mean = first / area_m2;
        (origin + mean, second / area_m2 - mean * mean.transpose())
    }
}
