//! A calibrated camera, and straightening its pictures into those of an ideal pinhole.
//!
//! The models are OpenCV's: Brown and Conrady's with a rational radial term, and Kannala and Brandt's fisheye.

use image::RgbImage;
use nalgebra::{Point2, Vector2};

/// A wider view would be mostly its stretched edges.
const WIDEST_DEG: f64 = 120.0;
const NARROWEST_DEG: f64 = 1.0;
/// Rounding when a picture is resized changes its shape by less than this share.
const SAME_SHAPE: f64 = 0.01;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum LensError {
    #[error("the picture is {} by {} pixels, and the calibration is for another shape, {} by {}", .0[0], .0[1], .1[0], .1[1])]
    OtherShape([u32; 2], [u32; 2]),
    #[error("the calibration describes no camera: check its focal length, its centre and its distortion")]
    Absurd,
}

/// A camera's calibration. As in OpenCV, the middle of the first pixel is (0, 0).
#[derive(Debug, Clone, PartialEq)]
pub struct Optics {
    pub size_px: [u32; 2],
    pub focal_px: [f64; 2],
    pub centre_px: [f64; 2],
    /// k1, k2, p1, p2, k3, k4, k5, k6. For a fisheye, k1 to k4.
    pub distortion: [f64; 8],
    pub fisheye: bool,
}

impl Optics {
    /// The pixel that shows the ray through (x, y, 1), with x to the right and y down.
    pub fn project(&self, ray: Vector2<f64>) -> Point2<f64> {
        let bent = if self.fisheye {
            let ([k1, k2, k3, k4, ..], radius) = (self.distortion, ray.norm().max(1e-12));
            let (angle, a2) = (radius.atan(), radius.atan().powi(2));
            ray * (angle * (1.0 + a2 * (k1 + a2 * (k2 + a2 * (k3 + a2 * k4)))) / radius)
        } else {
            let ([k1, k2, p1, p2, k3, k4, k5, k6], r2, (x, y)) = (self.distortion, ray.norm_squared(), (ray.x, ray.y));
            let radial = (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
            let tangential_x = 2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x);
            ray * radial + Vector2::new(tangential_x, p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y)
        };
        Point2::from(self.centre_px) + bent.component_mul(&Vector2::from(self.focal_px))
    }

    /// Across the widest straightened picture that has no empty edge.
    pub fn fov_deg(&self) -> Result<f64, LensError> {
        // From narrow to wide, since a polynomial may fold back into the picture beyond the rays that it was fitted to.
        let (mut fov_deg, mut step_deg) = (0.0, 1.0);
        while step_deg > 1e-4 {
            match fov_deg + step_deg <= WIDEST_DEG && self.fills(fov_deg + step_deg) {
                true => fov_deg += step_deg,
                false => step_deg /= 2.0,
            }
        }
        if fov_deg >= NARROWEST_DEG { Ok(fov_deg) } else { Err(LensError::Absurd) }
    }

    fn fills(&self, fov_deg: f64) -> bool {
        let size = Vector2::from(self.size_px).cast::<f64>();
        let half = size * ((fov_deg.to_radians() / 2.0).tan() / size.x);
        let along = (-8..=8).map(|step| f64::from(step) / 8.0);
        along.flat_map(|at| [[at, -1.0], [at, 1.0], [-1.0, at], [1.0, at]]).all(|edge| {
            let ray = half.component_mul(&Vector2::from(edge));
            let at = self.project(ray);
            let runs_outward = (at - self.project(ray * 0.99)).dot(&ray) > 0.0;
            runs_outward && (-0.5..=size.x - 0.5).contains(&at.x) && (-0.5..=size.y - 0.5).contains(&at.y)
        })
    }

    /// Whether pictures of this size can be the calibrated ones, resized.
    pub fn suits(&self, size_px: [u32; 2]) -> Result<(), LensError> {
        let shape = |[width, height]: [u32; 2]| f64::from(width) / f64::from(height);
        let is_same = (shape(size_px) / shape(self.size_px) - 1.0).abs() < SAME_SHAPE;
        if is_same { Ok(()) } else { Err(LensError::OtherShape(size_px, self.size_px)) }
    }

    /// The picture of the same size that a centred pinhole with square pixels and this field of view would have taken.
    /// Beyond [`Self::fov_deg`], the edges are drawn out.
    pub fn straighten(&self, picture: &RgbImage, fov_deg: f64) -> Result<RgbImage, LensError> {
        let (width, height) = picture.dimensions();
        self.suits([width, height])?;
        let size = Vector2::new(width, height).cast::<f64>();
        let resizing = size.component_div(&Vector2::from(self.size_px).cast::<f64>());
        let ray_per_px = 2.0 * (fov_deg.to_radians() / 2.0).tan() / size.x;
        Ok(RgbImage::from_fn(width, height, |x, y| {
            let ray = (Vector2::new(x, y).cast::<f64>().add_scalar(0.5) - size / 2.0) * ray_per_px;
            let at = self.project(ray).coords.add_scalar(0.5).component_mul(&resizing).add_scalar(-0.5);
            sample(picture, at.x as f32, at.y as f32).into()
        }))
    }
}

fn sample(picture: &RgbImage, x: f32, y: f32) -> [u8; 3] {
    let between = |at: f32, count: u32| {
        let at = at.max(0.0).min((count - 1) as f32);
        let first = (at as u32).min(count - 1);
        (first, (first + 1).min(count - 1), at - first as f32)
    };
    let ((left, right, across), (top, bottom, down)) = (between(x, picture.width()), between(y, picture.height()));
    let [a, b, c, d] = [(left, top), (right, top), (left, bottom), (right, bottom)].map(|at| picture[at].0);
    let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
    std::array::from_fn(|channel| {
        let [a, b, c, d] = [a, b, c, d].map(|pixel| f32::from(pixel[channel]));
        (mix(mix(a, b, across), mix(c, d, across), down) + 0.5) as u8
    })
}
