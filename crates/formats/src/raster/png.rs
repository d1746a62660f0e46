//! PNG, written a strip of blocks at a time.

use std::io::{self, Write};

use png::{BitDepth, ColorType, Compression, Encoder};

use super::{BLOCK_PX, Colours, Raster, RasterError};

/// A strip this wide takes 100 MB.
pub const MAX_PNG_SIDE_PX: u32 = 100_000;
pub const MAX_PNG_PIXELS: u64 = 4_000_000_000;
const CHUNK_BYTES: usize = 1 << 16;

pub fn write_png(raster: &mut Raster, out: &mut dyn Write) -> Result<(), RasterError> {
    raster.check("PNG", MAX_PNG_SIDE_PX, MAX_PNG_PIXELS)?;
    let mut encoder = Encoder::new(out, raster.width_px, raster.height_px);
    encoder.set_depth(BitDepth::Eight);
    // Photographs gain little from a slower search.
    encoder.set_compression(Compression::Fast);
    match raster.colours {
        Colours::Rgba => encoder.set_color(ColorType::Rgba),
        Colours::Palette(colours) => {
            encoder.set_color(ColorType::Indexed);
            encoder.set_palette(colours.iter().flat_map(|colour| &colour[..3]).copied().collect::<Vec<_>>());
            encoder.set_trns(colours.iter().map(|colour| colour[3]).collect::<Vec<_>>());
        }
    }
    let mut writer = encoder.write_header().map_err(io::Error::from)?;
    let mut stream = writer.stream_writer_with_size(CHUNK_BYTES).map_err(io::Error::from)?;

    let pixel_bytes = raster.pixel_bytes();
    let (row_bytes, block_row_bytes) = (raster.width_px as usize * pixel_bytes, BLOCK_PX as usize * pixel_bytes);
    for top_px in (0..raster.height_px).step_by(BLOCK_PX as usize) {
        let mut strip = vec![0; row_bytes * BLOCK_PX.min(raster.height_px - top_px) as usize];
        for left_px in (0..raster.width_px).step_by(BLOCK_PX as usize) {
            let Some(block) = raster.block(left_px, top_px)? else { continue };
            let start = left_px as usize * pixel_bytes;
            let length = block_row_bytes.min(row_bytes - start);
            for (row, source) in strip.chunks_exact_mut(row_bytes).zip(block.chunks_exact(block_row_bytes)) {
                row[start..start + length].copy_from_slice(&source[..length]);
            }
        }
        stream.write_all(&strip)?;
    }
    stream.finish().map_err(io::Error::from)?;
    Ok(writer.finish().map_err(io::Error::from)?)
}
