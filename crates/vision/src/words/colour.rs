//! Colour words: hue, with saturation and lightness, since the sea leaves few hues.
//!
//! Hue and saturation do not change with the strength of the light. Lightness does, so its steps are wide.

use std::f32::consts::TAU;

use image::RgbImage;

use super::{
    Place,
    lab::{BLACK_OFFSET, lab},
};

/// The hues told apart at each step of saturation, from grey outwards.
const HUES: [usize; 13] = [1, 6, 10, 13, 16, 18, 20, 21, 22, 22, 23, 24, 24];
const LIGHTNESSES: usize = 4;
pub const WORDS: usize = LIGHTNESSES * hues_within(HUES.len());
/// Saturation steps are even below about this, and grow by a ratio above it.
const PALE: f32 = 0.08;
const STEPS_PER_E_FOLD: f32 = 4.0;
const PATCH_PX: u32 = 4;

const fn hues_within(ring: usize) -> usize {
    if ring == 0 { 0 } else { hues_within(ring - 1) + HUES[ring - 1] }
}

/// The mean colour around a place.
pub fn around(picture: &RgbImage, [x, y]: Place) -> [u8; 3] {
    let span = |share: f32, side_px: u32| {
        let first = ((share * side_px as f32) as u32).saturating_sub(PATCH_PX / 2);
        first..(first + PATCH_PX).min(side_px)
    };
    let (mut sums, mut count) = ([0; 3], 0);
    for row in span(y, picture.height()) {
        for column in span(x, picture.width()) {
            sums.iter_mut().zip(picture.get_pixel(column, row).0).for_each(|(sum, level)| *sum += u32::from(level));
            count += 1;
        }
    }
    sums.map(|sum| ((sum + count / 2) / count.max(1)) as u8)
}

/// Whether the camera saw anything here: it is neither black nor burnt out.
pub fn is_exposed(colour: [u8; 3]) -> bool {
    colour.iter().any(|&level| level > 8) && colour.iter().any(|&level| level < 253)
}

/// A colour between two steps goes to each in proportion, as `serial` counts up. Otherwise plain ground would change
/// all its words at once as it crossed from one step to the next.
pub fn word(colour: [u8; 3], serial: usize) -> u16 {
    let [lightness, a, b] = lab(colour);
    let dither =
        [0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9].map(|step: f64| (step * serial as f64).fract() as f32);
    let saturation = a.hypot(b) / (lightness + BLACK_OFFSET);
    let ring = (((saturation / PALE).ln_1p() * STEPS_PER_E_FOLD + dither[0]) as usize).min(HUES.len() - 1);
    let hue = ((b.atan2(a) / TAU + 1.0) * HUES[ring] as f32 + dither[1]) as usize % HUES[ring];
    let shade = ((lightness / 100.0 * (LIGHTNESSES - 1) as f32 + dither[2]) as usize).min(LIGHTNESSES - 1);
    ((hues_within(ring) + hue) * LIGHTNESSES + shade) as u16
}
