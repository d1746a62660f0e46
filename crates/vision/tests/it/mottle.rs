//! An endless mottled seabed that never repeats, and pictures of it.

use image::{Rgb, RgbImage};
use nalgebra::{Matrix3, Point2, Vector2};

/// From -1 to 1.
pub fn noise(x: i64, y: i64) -> f64 {
    let mixed = (x.wrapping_mul(0x2545_f491_4f6c_dd1d) ^ y.wrapping_mul(0x5851_f42d_4c95_7f2d)) as u64;
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f64 / f64::from(1 << 23) - 1.0
}

pub fn brightness(at: Point2<f64>) -> f64 {
    let mottle = |size: f64| {
        let (x, y) = (at.x / size + 100.0 * size, at.y / size);
        let (column, row, across, down) = (x.floor() as i64, y.floor() as i64, x - x.floor(), y - y.floor());
        let along = |row| noise(column, row) * (1.0 - across) + noise(column + 1, row) * across;
        along(row) * (1.0 - down) + along(row + 1) * down
    };
    120.0 + 35.0 * (mottle(3.1) + mottle(5.3) + mottle(11.7))
}

/// From the pixels of a picture of this size to the ground.
pub fn view(size_px: [u32; 2], centre: [f64; 2], turn_rad: f64, zoom: f64) -> Matrix3<f64> {
    let from_middle = Matrix3::new_translation(&(Vector2::from(size_px).cast::<f64>() / -2.0));
    (Matrix3::new_rotation(turn_rad) * Matrix3::new_scaling(zoom) * from_middle)
        .append_translation(&Vector2::from(centre))
}

pub fn photograph([width_px, height_px]: [u32; 2], to_ground: &Matrix3<f64>) -> RgbImage {
    RgbImage::from_fn(width_px, height_px, |x, y| {
        Rgb([brightness(to_ground.transform_point(&Point2::new(f64::from(x) + 0.5, f64::from(y) + 0.5))) as u8; 3])
    })
}
