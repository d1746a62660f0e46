//! Reads whole files that the user names.

use std::{fs, io::Read, path::Path};

use anyhow::{Context, anyhow};
use image::RgbImage;
use leadline_vision::picture;

const MAX_FILE_BYTES: u64 = 256 << 20;

pub fn load(path: &Path) -> anyhow::Result<RgbImage> {
    read(path).and_then(|bytes| Ok(picture::decode(&bytes)?)).with_context(|| path.display().to_string())
}

pub fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    let too_large = || anyhow!("the file is larger than the limit of {} MB", MAX_FILE_BYTES >> 20);
    (bytes.len() as u64 <= MAX_FILE_BYTES).then_some(bytes).ok_or_else(too_large)
}
