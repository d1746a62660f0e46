//! Obstacle bitmaps as areas, for the command line and the API alike.

use anyhow::{anyhow, ensure};
use leadline_planning::geometry::Region;
use leadline_vision::picture;

/// A pixel is free water when its darkest colour is at least this. Mid grey is how robots' maps mark the unknown.
const WHITE: u8 = 230;

pub fn is_picture(bytes: &[u8]) -> bool {
    image::guess_format(bytes).is_ok()
}

/// The white of a PNG or JPEG, in metres from its lower left corner.
pub fn free_water(file: &str, bytes: &[u8], scale_m_px: f64) -> anyhow::Result<Region> {
    ensure!(is_picture(bytes), "{file}: a scale is only for a picture, and this is not one");
    let picture = picture::decode(bytes).map_err(|error| anyhow!("{file}: {error}"))?;
    let is_free = |column, row| picture.get_pixel(column, row).0.iter().all(|&colour| colour >= WHITE);
    Region::from_bitmap(picture.dimensions(), scale_m_px, is_free).map_err(|error| anyhow!("{file}: {error}"))
}
