//! A piece of seabed as a raster, for the camera to sample.

use nalgebra::Vector2;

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
    pub fn sample(&self, x: f32, y: f32) -> [f32; 3] {
        let (column, row) = ((x as i32).clamp(0, self.columns as i32 - 2), (y as i32).clamp(0, self.rows as i32 - 2));
        let (east, north) = (x - column as f32, y - row as f32);
        let index = row as usize * self.columns + column as usize;
        let (south_pair, north_pair) = (&self.texels[index..index + 2], &self.texels[index + self.columns..][..2]);
        let channel = |channel: usize| {
            let across =
                |pair: &[[u8; 3]]| f32::from(pair[0][channel]) * (1.0 - east) + f32::from(pair[1][channel]) * east;
            across(south_pair) * (1.0 - north) + across(north_pair) * north
        };
        [channel(0), channel(1), channel(2)]
    }
}
