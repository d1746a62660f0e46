//! Reads the pictures of the seabed and the walls.

use std::path::Path;

use image::RgbImage;
use leadline_sim::walls::Walls;

const MAX_BYTES: u64 = 256 << 20;
const MAX_WALL_PIXELS: u64 = 25_000_000;
/// The least level of each colour that counts as white.
const WHITE: u8 = 250;

pub fn read_walls(file: &Path, scale_m_px: f64) -> Result<Walls, String> {
    let picture = leadline_vision::picture::decode_on_white(&read_file(file)?).map_err(|error| error.to_string())?;
    let (width, height) = picture.dimensions();
    if u64::from(width) * u64::from(height) > MAX_WALL_PIXELS {
        return Err(format!("it is {width} by {height} pixels, and the limit is {MAX_WALL_PIXELS} in all. Reduce it."));
    }
    let is_white = |pixel: &image::Rgb<u8>| pixel.0.iter().all(|&level| level >= WHITE);
    if !picture.pixels().any(is_white) {
        return Err("it has no white in it, and white is the free water.".to_owned());
    }
    Ok(Walls::new((width, height), scale_m_px, |column, row| is_white(picture.get_pixel(column, row))))
}

pub fn read_seabed(file: &Path) -> Result<RgbImage, String> {
    leadline_vision::picture::decode(&read_file(file)?).map_err(|error| error.to_string())
}

fn read_file(file: &Path) -> Result<Vec<u8>, String> {
    let metadata = std::fs::metadata(file).map_err(|error| format!("{error}. Check the path."))?;
    if !metadata.is_file() || metadata.len() > MAX_BYTES {
        return Err(format!("it must be a JPEG or PNG file of at most {} MB.", MAX_BYTES >> 20));
    }
    std::fs::read(file).map_err(|error| format!("{error}."))
}
