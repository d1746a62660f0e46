//! Fits a scan to a map, by Gauss-Newton steps from where odometry puts it.

use nalgebra::{Matrix3, Vector3};

use super::{Pose, cloud::Echo, map::SurfaceMap};
use crate::Vector;

/// The standard deviation of an echo from its face, in cells: across a flat one, and any way from a round one.
const FLAT_ERROR_CELLS: f64 = 0.3;
const ROUND_ERROR_CELLS: f64 = 1.0;
/// The misfit of an echo with no face, which is also the most.
const STRAY_MISFIT: f64 = 2.0;
const MOST_STEPS: usize = 8;
/// Odometry is trusted to this share of each distance and turn, and to these at rest.
const ODOMETRY_ERROR_SHARE: f64 = 0.06;
const LEAST_ERROR_CELLS: f64 = 0.1;
const LEAST_ERROR_RAD: f64 = 0.005;
const VEER_RAD_CELL: f64 = 0.001;

/// Where odometry puts the vehicle.
#[derive(Debug, Clone, Copy)]
pub struct Prior {
    pub pose: Pose,
    /// Standard deviations east, north and of the angle.
    pub errors: Vector3<f64>,
}

impl Prior {
    /// `pose`, moved as odometry moved between two of its own.
    pub fn new(pose: &Pose, from: &Pose, to: &Pose, cell_m: f64) -> Self {
        let moved = from.inv_mul(to);
        let (run_m, turn_rad) = (moved.translation.vector.norm(), moved.rotation.angle().abs());
        let error_m = LEAST_ERROR_CELLS * cell_m + ODOMETRY_ERROR_SHARE * run_m;
        let error_rad = LEAST_ERROR_RAD + ODOMETRY_ERROR_SHARE * turn_rad + VEER_RAD_CELL * run_m / cell_m;
        Self { pose: super::advanced(pose, from, to), errors: Vector3::new(error_m, error_m, error_rad) }
    }
}

pub struct Match {
    pub pose: Pose,
    /// The inverse of its covariance, east, north and in angle.
    pub information: Matrix3<f64>,
    /// The negative log likelihood of the scan and the odometry, but for a constant.
    pub misfit: f64,
    /// How many echoes found a face.
    pub matched: usize,
}

/// Moved east and north, and turned about its own position.
pub fn nudged(pose: &Pose, by: Vector3<f64>) -> Pose {
    Pose::new(pose.translation.vector + by.xy(), pose.rotation.angle() + by.z)
}

/// The search starts `turn_rad` from the prior.
pub fn fit(map: &SurfaceMap, echoes: &[Echo], prior: &Prior, turn_rad: f64) -> Match {
    let mut offset = Vector3::new(0.0, 0.0, turn_rad);
    let mut steps = 1;
    loop {
        let (found, gradient) = measure(map, echoes, prior, offset);
        let step = found.information.cholesky().map_or(Vector3::zeros(), |factor| factor.solve(&gradient));
        // A step of less than half its own standard deviation is not worth taking.
        if steps == MOST_STEPS || step.dot(&gradient) < 0.25 {
            return Match { pose: nudged(&prior.pose, offset - step), ..found };
        }
        offset -= step;
        steps += 1;
    }
}

/// The match at `offset` from the prior, and the gradient of its misfit.
fn measure(map: &SurfaceMap, echoes: &[Echo], prior: &Prior, offset: Vector3<f64>) -> (Match, Vector3<f64>) {
    let (pose, mut reader) = (nudged(&prior.pose, offset), map.reader());
    let mut information = Matrix3::from_diagonal(&prior.errors.map(|error| error.powi(-2)));
    let mut gradient = information * offset;
    let (mut misfit, mut matched) = (offset.dot(&gradient) / 2.0, 0);
    for echo in echoes {
        let (at, arm) = (pose * echo.at, pose * echo.at.coords);
        let Some((place, facing)) = reader.nearest(at, pose * echo.facing) else {
            misfit += STRAY_MISFIT;
            continue;
        };
        let axes = if echo.is_flat {
            &[facing / (FLAT_ERROR_CELLS * map.cell_m)][..]
        } else {
            &[Vector::x(), Vector::y()].map(|axis| axis / (ROUND_ERROR_CELLS * map.cell_m))[..]
        };
        let squared: f64 = axes.iter().map(|axis| axis.dot(&(at - place)).powi(2)).sum();
        // Cauchy's weights, so that what has moved pulls little.
        let weight = 1.0 / (1.0 + squared / 2.0);
        for axis in axes {
            let slope = Vector3::new(axis.x, axis.y, arm.perp(axis));
            information += slope * slope.transpose() * weight;
            gradient += slope * axis.dot(&(at - place)) * weight;
        }
        misfit += (squared / 2.0).min(STRAY_MISFIT);
        matched += 1;
    }
    (Match { pose, information, misfit, matched }, gradient)
}
