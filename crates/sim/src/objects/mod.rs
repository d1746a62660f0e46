//! Things that lie on the seabed, to be searched for.

mod design;

use image::RgbImage;
use nalgebra::{Matrix2, Vector2};

pub use self::design::{design, design_name};
use crate::{
    Point, Vector, body_axes,
    camera::Shot,
    seabed::{Patch, Picture},
};

/// The share of red, green and blue that gets through the water, and the light that the water adds.
const CLARITY: [f32; 3] = [0.62, 0.76, 0.74];
const HAZE: [f32; 3] = [14.0, 32.0, 38.0];

/// A picture lying flat.
pub struct Object {
    picture: Picture,
    centre: Point,
    /// Of the picture's top.
    heading_rad: f64,
}

impl Object {
    pub fn new(picture: RgbImage, centre: Point, width_m: f64, heading_rad: f64) -> Self {
        let scale_m_px = width_m / f64::from(picture.width());
        Self { picture: Picture::new(picture, scale_m_px, 0.0), centre, heading_rad }
    }

    /// `None` if it is further than `reach_m` from beneath the camera.
    pub(crate) fn in_shot(&self, shot: &Shot, pixel_m: f64, reach_m: f64) -> Option<Overlay> {
        let half_m = self.picture.size_m() / 2.0;
        if (shot.position - self.centre).norm() > reach_m + half_m.norm() {
            return None;
        }
        let patch = self.picture.patch(Point::origin(), Point::from(2.0 * half_m), pixel_m);
        let ((top, right), (ahead, starboard)) = (body_axes(self.heading_rad), body_axes(shot.heading_rad));
        let to_texels = Matrix2::from_rows(&[right.transpose(), top.transpose()]) / patch.texel_m;
        let offset: Vector = to_texels * (shot.position - self.centre);
        Some(Overlay {
            offset: offset.cast(),
            per_pixel: (to_texels * Matrix2::from_columns(&[starboard, -ahead]) * pixel_m).cast(),
            half: (half_m / patch.texel_m).cast(),
            middle: patch.texel_at(half_m.into()),
            patch,
        })
    }
}

/// An object as one shot sees it. Lengths are in the patch's texels.
pub(crate) struct Overlay {
    patch: Patch,
    /// Of the picture's middle from the object's.
    offset: Vector2<f32>,
    per_pixel: Matrix2<f32>,
    half: Vector2<f32>,
    middle: Vector2<f32>,
}

impl Overlay {
    /// Its colour so many pixels right of and below the picture's middle, if it is there.
    pub fn at(&self, x: f32, y: f32) -> Option<[f32; 3]> {
        let at = self.offset + self.per_pixel * Vector2::new(x, y);
        (at.x.abs() < self.half.x && at.y.abs() < self.half.y).then(|| {
            let colour = self.patch.sample(self.middle.x + at.x, self.middle.y + at.y);
            [0, 1, 2].map(|channel| colour[channel] * CLARITY[channel] + HAZE[channel])
        })
    }
}
