//! Decoding pictures that may be damaged or far too large.

mod jpeg_scan;

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, ImageReader, Limits, RgbImage};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

use jpeg_scan::Walked;

/// The longest side of a picture.
pub const MAX_SIDE_PX: u32 = 32_768;
/// The most pixels in a picture.
pub const MAX_PIXELS: u64 = 100_000_000;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum PictureError {
    #[error("the picture is neither a JPEG nor a PNG: save it as one of those")]
    UnknownFormat,
    #[error(
        "the picture is {width_px} by {height_px} pixels, and the limits are {MAX_SIDE_PX} a side and {MAX_PIXELS} in \
         all: reduce it"
    )]
    TooLarge { width_px: u32, height_px: u32 },
    #[error("the picture is corrupt ({0}): check the camera, or copy the file again")]
    Corrupt(String),
}

fn corrupt(cause: impl ToString) -> PictureError {
    PictureError::Corrupt(cause.to_string().trim().trim_matches('"').to_owned())
}

/// Decodes a JPEG or a PNG. Its pixels are taken as stored: an EXIF orientation is not applied.
///
/// A picture that is cut short, or whose compressed data does not add up, is an error and never a half-grey picture.
/// JPEG has no checksum, so damage that leaves its structure sound cannot be told from a true picture.
pub fn decode(bytes: &[u8]) -> Result<RgbImage, PictureError> {
    match image::guess_format(bytes) {
        Ok(ImageFormat::Jpeg) => decode_jpeg(bytes, jpeg_scan::walk(bytes)?),
        Ok(ImageFormat::Png) => decode_png(bytes).map(DynamicImage::into_rgb8),
        _ => Err(PictureError::UnknownFormat),
    }
}

/// As [`decode`], with whatever is transparent laid on white.
pub fn decode_on_white(bytes: &[u8]) -> Result<RgbImage, PictureError> {
    if !matches!(image::guess_format(bytes), Ok(ImageFormat::Png)) {
        return decode(bytes);
    }
    let picture = decode_png(bytes)?.into_rgba8();
    Ok(RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture.get_pixel(x, y).0.map(u16::from);
        [red, green, blue].map(|level| (255 - (255 - level) * alpha / 255) as u8).into()
    }))
}

/// The width and height of a sound picture. A baseline JPEG, which is what cameras write, is checked without making
/// its pixels.
pub fn check(bytes: &[u8]) -> Result<(u32, u32), PictureError> {
    if !matches!(image::guess_format(bytes), Ok(ImageFormat::Jpeg)) {
        return decode(bytes).map(|picture| picture.dimensions());
    }
    match jpeg_scan::walk(bytes)? {
        Walked::EveryBlock => jpeg_size(&mut jpeg_decoder(bytes, Walked::EveryBlock)),
        Walked::MarkersOnly => decode_jpeg(bytes, Walked::MarkersOnly).map(|picture| picture.dimensions()),
    }
}

fn within_limits(width_px: u32, height_px: u32) -> Result<(u32, u32), PictureError> {
    if width_px == 0 || height_px == 0 {
        Err(corrupt("it has no pixels"))
    } else if width_px.max(height_px) > MAX_SIDE_PX || u64::from(width_px) * u64::from(height_px) > MAX_PIXELS {
        Err(PictureError::TooLarge { width_px, height_px })
    } else {
        Ok((width_px, height_px))
    }
}

fn jpeg_decoder(bytes: &[u8], walked: Walked) -> JpegDecoder<ZCursor<&[u8]>> {
    // Strict mode also refuses harmless quirks of real cameras, so it is kept for what the walk could not vouch for.
    let options = DecoderOptions::default()
        .set_strict_mode(walked == Walked::MarkersOnly)
        .set_max_width(MAX_SIDE_PX as usize)
        .set_max_height(MAX_SIDE_PX as usize)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    JpegDecoder::new_with_options(ZCursor::new(bytes), options)
}

fn jpeg_size(decoder: &mut JpegDecoder<ZCursor<&[u8]>>) -> Result<(u32, u32), PictureError> {
    decoder.decode_headers().map_err(corrupt)?;
    let (width_px, height_px) = decoder.dimensions().unwrap_or_default();
    within_limits(width_px as u32, height_px as u32)
}

fn decode_jpeg(bytes: &[u8], walked: Walked) -> Result<RgbImage, PictureError> {
    // The decoder indexes by numbers from the file, and a damaged frame must not take its caller down.
    std::panic::catch_unwind(|| {
        let mut decoder = jpeg_decoder(bytes, walked);
        let (width_px, height_px) = jpeg_size(&mut decoder)?;
        let pixels = decoder.decode().map_err(corrupt)?;
        RgbImage::from_raw(width_px, height_px, pixels).ok_or_else(|| corrupt("it has too few pixels"))
    })
    .unwrap_or_else(|_| Err(corrupt("its headers contradict each other")))
}

fn decode_png(bytes: &[u8]) -> Result<DynamicImage, PictureError> {
    let reader = || ImageReader::with_format(Cursor::new(bytes), ImageFormat::Png);
    let (width_px, height_px) = reader().into_dimensions().map_err(corrupt)?;
    within_limits(width_px, height_px)?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(MAX_PIXELS * 8);
    let mut reader = reader();
    reader.limits(limits);
    reader.decode().map_err(corrupt)
}
