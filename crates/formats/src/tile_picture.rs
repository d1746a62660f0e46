//! Telling a map tile from whatever else a file or a server may hand over.

use zune_jpeg::{JpegDecoder, zune_core::bytestream::ZCursor};

pub const MAX_TILE_BYTES: usize = 4 << 20;
/// Tiles are 256 or 512 pixels a side. The browser decodes them, and a huge one would bring it down.
pub const MAX_TILE_SIDE_PX: u32 = 2048;

/// The media type of a PNG, JPEG or WebP of a tile's size, by its header.
pub fn media_type(bytes: &[u8]) -> Option<&'static str> {
    let word = |at: usize| bytes.get(at..)?.first_chunk::<4>().copied();
    let little = |at: usize| word(at).map(u32::from_le_bytes);
    let (media_type, sides_px) = match bytes {
        [0x89, b'P', b'N', b'G', ..] => ("image/png", [word(16)?, word(20)?].map(u32::from_be_bytes)),
        [0xff, 0xd8, 0xff, ..] => {
            let mut decoder = JpegDecoder::new(ZCursor::new(bytes));
            decoder.decode_headers().ok()?;
            let (width_px, height_px) = decoder.dimensions()?;
            ("image/jpeg", [width_px as u32, height_px as u32])
        }
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', b'V', b'P', b'8', flavour, ..] => {
            let sides_px = match flavour {
                b' ' => [little(26)? & 0x3fff, (little(26)? >> 16) & 0x3fff],
                b'L' => [(little(21)? & 0x3fff) + 1, ((little(21)? >> 14) & 0x3fff) + 1],
                _ => [(little(23)? >> 8) + 1, (little(26)? >> 8) + 1],
            };
            ("image/webp", sides_px)
        }
        _ => return None,
    };
    let fits = sides_px.iter().all(|side_px| (1..=MAX_TILE_SIDE_PX).contains(side_px));
    (fits && bytes.len() <= MAX_TILE_BYTES).then_some(media_type)
}
