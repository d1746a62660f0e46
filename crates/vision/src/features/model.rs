//! Least-squares transforms between two sets of points.

use nalgebra::{Matrix2, Matrix3, Point2, SMatrix, SVector, Vector2};

/// One thing's place in a first picture and in a second.
pub type PointPair = [Point2<f64>; 2];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Model {
    /// A turn, a zoom and a shift.
    Similarity,
    Affine,
    Homography,
}

impl Model {
    /// The fewest pairs that decide it.
    pub fn min_pairs(self) -> usize {
        match self {
            Self::Similarity => 2,
            Self::Affine => 3,
            Self::Homography => 4,
        }
    }

    /// The transform that best takes each first point to its second. `None` if the points do not decide one.
    pub fn fit(self, pairs: &[PointPair]) -> Option<Matrix3<f64>> {
        if pairs.len() < self.min_pairs() {
            return None;
        }
        let mean = |side: usize| pairs.iter().map(|pair| pair[side].coords).sum::<Vector2<f64>>() / pairs.len() as f64;
        let (from_mean, to_mean) = (mean(0), mean(1));
        let centred = pairs.iter().map(|[from, to]| (from.coords - from_mean, to.coords - to_mean));
        let spread: Matrix2<f64> = centred.clone().map(|(from, _)| from * from.transpose()).sum();
        let cross: Matrix2<f64> = centred.clone().map(|(from, to)| to * from.transpose()).sum();
        let about_means = match self {
            Self::Similarity => {
                let (cos, sin) = (cross.trace(), cross.m21 - cross.m12);
                (Matrix2::new(cos, -sin, sin, cos) / spread.trace()).to_homogeneous()
            }
            _ if spread.determinant() <= 1e-9 * spread.trace().powi(2) => return None,
            Self::Affine => (cross * spread.try_inverse()?).to_homogeneous(),
            Self::Homography => {
                let unit = (spread.trace() / pairs.len() as f64).sqrt();
                let scaled = homography(centred.map(|(from, to)| (from / unit, to / unit)))?;
                Matrix3::new_scaling(unit) * scaled * Matrix3::new_scaling(1.0 / unit)
            }
        };
        let transform = Matrix3::new_translation(&to_mean) * about_means * Matrix3::new_translation(&-from_mean);
        transform.iter().all(|entry| entry.is_finite()).then_some(transform)
    }
}

/// The direct linear transform, on points that are centred and scaled (Hartley, 1997).
fn homography(pairs: impl Iterator<Item = (Vector2<f64>, Vector2<f64>)>) -> Option<Matrix3<f64>> {
    let (mut normal, mut moments) = (SMatrix::<f64, 8, 8>::zeros(), SVector::<f64, 8>::zeros());
    for (from, to) in pairs {
        let (x, y) = (from.x, from.y);
        let across = SVector::from([x, y, 1.0, 0.0, 0.0, 0.0, -to.x * x, -to.x * y]);
        let down = SVector::from([0.0, 0.0, 0.0, x, y, 1.0, -to.y * x, -to.y * y]);
        normal += across * across.transpose() + down * down.transpose();
        moments += across * to.x + down * to.y;
    }
    Some(Matrix3::from_row_iterator(normal.cholesky()?.solve(&moments).iter().copied().chain([1.0])))
}
