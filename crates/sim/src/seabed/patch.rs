//! A piece of seabed as a raster, for the camera to sample.

use nalgebra::{Vector2, Vector3};

use crate::Point;

/// Part of an endless grid of texels that has a corner at the origin. Rows run from south to north.
pub struct Patch {
    pub texel_m: f64,
    /// The grid's column and row of the first texel.
    pub first: [i64; 2],
    pub columns: usize,
    pub rows: usize,
    pub texels: Vec<[u8; 3]>,
}

impl Patch {
    /// A plain patch that holds both corners, with a rim for interpolation.
    pub fn covering(south_west: Point, north_east: Point, texel_m: f64, colour: [u8; 3]) -> Self {
        let first = [south_west.x, south_west.y].map(|metres| (metres / texel_m).floor() as i64 - 1);
        let size = (north_east - south_west) / texel_m;
        let (columns, rows) = (size.x as usize + 5, size.y as usize + 5);
        Self { texel_m, first, columns, rows, texels: vec![colour; columns * rows] }
    }

    /// Coordinates in which the centre of the first texel is zero.
    pub fn texel_at(&self, point: Point) -> Vector2<f32> {
        let along = |axis: usize| (point[axis] / self.texel_m - self.first[axis] as f64 - 0.5) as f32;
        Vector2::new(along(0), along(1))
    }

    /// Bilinear.
    #[inline]
    pub fn sample(&self, at: Vector2<f32>) -> Vector3<f32> {
        let (column, row) = ((at.x as usize).min(self.columns - 2), (at.y as usize).min(self.rows - 2));
        let (east, north) = (at.x - column as f32, at.y - row as f32);
        let texel = |offset: usize| Vector3::from(self.texels[row * self.columns + column + offset].map(f32::from));
        texel(0).lerp(&texel(1), east).lerp(&texel(self.columns).lerp(&texel(self.columns + 1), east), north)
    }
}
