//! Writing rasters that are too large to hold: the writers ask for one block at a time.

mod directory;
mod geotiff;
mod png;
#[cfg(test)]
mod tests;

pub use self::geotiff::{Georeference, MAX_GEOTIFF_PIXELS, MAX_GEOTIFF_SIDE_PX, write_geotiff};
pub use self::png::{MAX_PNG_PIXELS, MAX_PNG_SIDE_PX, write_png};

/// The side of the blocks that the writers ask for.
pub const BLOCK_PX: u32 = 256;

#[derive(Debug, thiserror::Error)]
pub enum RasterError {
    #[error(
        "the {format} would be {width_px} by {height_px} pixels, and the limits are {most_side_px} a side and \
         {most_pixels} in all: choose a coarser resolution"
    )]
    TooLarge { format: &'static str, width_px: u32, height_px: u32, most_side_px: u32, most_pixels: u64 },
    #[error("the raster is unsound: {0}")]
    Unsound(&'static str),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colours<'a> {
    /// Four bytes a pixel, with alpha not multiplied in.
    Rgba,
    /// One byte a pixel, which picks from up to 256 colours. A GeoTIFF keeps only the first transparent one as such.
    Palette(&'a [[u8; 4]]),
}

/// A square of [`BLOCK_PX`] a side. It may reach past the raster's right and bottom edges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block {
    pub left_px: u32,
    pub top_px: u32,
}

pub struct Raster<'a> {
    pub width_px: u32,
    pub height_px: u32,
    pub colours: Colours<'a>,
    /// Gives a block's pixels row by row, or `None` for all zeros. It is asked once for each, in reading order.
    pub draw: &'a mut dyn FnMut(Block) -> Option<Vec<u8>>,
}

impl Raster<'_> {
    fn pixel_bytes(&self) -> usize {
        if self.colours == Colours::Rgba { 4 } else { 1 }
    }

    fn block_bytes(&self) -> usize {
        (BLOCK_PX * BLOCK_PX) as usize * self.pixel_bytes()
    }

    fn check(&self, format: &'static str, most_side_px: u32, most_pixels: u64) -> Result<(), RasterError> {
        let Self { width_px, height_px, .. } = *self;
        if width_px.max(height_px) > most_side_px || u64::from(width_px) * u64::from(height_px) > most_pixels {
            Err(RasterError::TooLarge { format, width_px, height_px, most_side_px, most_pixels })
        } else if width_px.min(height_px) == 0 {
            Err(RasterError::Unsound("it has no pixels"))
        } else if matches!(self.colours, Colours::Palette(colours) if !(1..=256).contains(&colours.len())) {
            Err(RasterError::Unsound("a palette has 1 to 256 colours"))
        } else {
            Ok(())
        }
    }

    fn block(&mut self, left_px: u32, top_px: u32) -> Result<Option<Vec<u8>>, RasterError> {
        match (self.draw)(Block { left_px, top_px }) {
            Some(pixels) if pixels.len() != self.block_bytes() => {
                Err(RasterError::Unsound("a block has the wrong size"))
            }
            pixels => Ok(pixels),
        }
    }
}

/// The RGBA block that shows four others at half their size: top left, top right, bottom left and bottom right.
///
/// Transparent pixels lend no colour, and a speck stays visible however often it is halved.
pub fn halve(quarters: &[Option<Vec<u8>>; 4]) -> Vec<u8> {
    const SIDE: usize = BLOCK_PX as usize;
    let mut halved = vec![[0; 4]; SIDE * SIDE];
    for (index, quarter) in quarters.iter().enumerate() {
        let Some(pixels) = quarter.as_ref().map(|bytes| bytes.as_chunks::<4>().0) else { continue };
        let corner = index / 2 * SIDE * SIDE / 2 + index % 2 * SIDE / 2;
        for (row, pair) in pixels.chunks_exact(2 * SIDE).take(SIDE / 2).enumerate() {
            for column in 0..SIDE / 2 {
                let (mut sums, mut weight, mut alpha) = ([0; 3], 0, 0);
                for at in [0, 1, SIDE, SIDE + 1] {
                    let [red, green, blue, opacity] = pair[2 * column + at];
                    let share = u32::from(opacity);
                    sums[0] += share * u32::from(red);
                    sums[1] += share * u32::from(green);
                    sums[2] += share * u32::from(blue);
                    (weight, alpha) = (weight + share, alpha.max(opacity));
                }
                let mean = |sum: u32| ((sum + weight / 2) / weight.max(1)) as u8;
                halved[corner + row * SIDE + column] = [mean(sums[0]), mean(sums[1]), mean(sums[2]), alpha];
            }
        }
    }
    halved.into_flattened()
}
