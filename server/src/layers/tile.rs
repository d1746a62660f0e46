//! A drawn tile, ready to send.

use std::hash::{DefaultHasher, Hash, Hasher};

use axum::body::Bytes;
use image::{
    ImageError, RgbaImage,
    codecs::{jpeg::JpegEncoder, png::PngEncoder},
};

const JPEG_QUALITY: u8 = 90;

#[derive(Debug, Clone)]
pub struct Tile {
    pub bytes: Bytes,
    pub content_type: &'static str,
    /// A quoted hash of the bytes, so it holds across restarts and changes only when they do.
    pub etag: String,
}

impl Tile {
    pub(super) fn png(picture: &RgbaImage) -> Result<Self, ImageError> {
        let mut bytes = Vec::new();
        picture.write_with_encoder(PngEncoder::new(&mut bytes))?;
        Ok(Self::new(&bytes, "image/png"))
    }

    /// A JPEG where nothing needs to show through it.
    pub fn photograph(picture: &RgbaImage) -> Result<Self, ImageError> {
        if picture.pixels().any(|pixel| pixel[3] < u8::MAX) {
            return Self::png(picture);
        }
        let (mut bytes, (width_px, height_px)) = (Vec::new(), picture.dimensions());
        let colours: Vec<u8> = picture.pixels().flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        let mut encoder = JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
        encoder.encode(&colours, width_px, height_px, image::ExtendedColorType::Rgb8)?;
        Ok(Self::new(&bytes, "image/jpeg"))
    }

    fn new(bytes: &[u8], content_type: &'static str) -> Self {
        Self { etag: format!("\"{:016x}\"", hash(bytes)), bytes: Bytes::copy_from_slice(bytes), content_type }
    }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
