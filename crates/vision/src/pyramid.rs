//! A picture at successive halvings, so that it can be drawn small without sparkle.

use image::{Rgb, RgbImage};
use nalgebra::Vector2;

/// The levels of a picture from the finest that will be needed down to one pixel.
#[derive(Debug, Clone)]
pub struct Pyramid {
    /// Never empty.
    levels: Vec<RgbImage>,
    /// Whether the first level is the picture itself.
    whole: bool,
}

/// A level is magnified by no more than this before the finer one is used.
const MAX_STRETCH: f64 = 1.25;

fn is_sharp_enough((width_px, height_px): (u32, u32), drawn_px: Vector2<f64>) -> bool {
    f64::from(width_px) * MAX_STRETCH >= drawn_px.x && f64::from(height_px) * MAX_STRETCH >= drawn_px.y
}

impl Pyramid {
    /// Keeps the levels for drawing the picture at up to `drawn_px` wide and high.
    pub fn new(picture: RgbImage, drawn_px: Vector2<f64>) -> Self {
        let mut levels = vec![if picture.is_empty() { RgbImage::new(1, 1) } else { picture }];
        while let Some(level) = levels.last().filter(|level| level.width() > 1 || level.height() > 1) {
            levels.push(halve(level));
        }
        let mut pyramid = Self { levels, whole: true };
        let finest = pyramid.level_number(drawn_px);
        pyramid.levels.drain(..finest);
        pyramid.whole = finest == 0;
        pyramid
    }

    /// Whether it draws at this size just as the whole picture would.
    pub fn serves(&self, drawn_px: Vector2<f64>) -> bool {
        self.whole || is_sharp_enough(self.levels[0].dimensions(), drawn_px)
    }

    /// The coarsest level that looks sharp at this size.
    pub fn level(&self, drawn_px: Vector2<f64>) -> &RgbImage {
        &self.levels[self.level_number(drawn_px)]
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.levels.iter().map(|level| level.as_raw().capacity() + size_of::<RgbImage>()).sum()
    }

    fn level_number(&self, drawn_px: Vector2<f64>) -> usize {
        self.levels.iter().rposition(|level| is_sharp_enough(level.dimensions(), drawn_px)).unwrap_or(0)
    }
}

/// Where a side is odd the pairs are spread evenly along it, so that every level spans the whole picture.
fn halve(picture: &RgbImage) -> RgbImage {
    let pairs = |side_px: u32| -> Vec<[usize; 2]> {
        let (side, half) = (side_px as usize, side_px.div_ceil(2) as usize);
        let first = |index: usize| ((2 * index + 1) * side / half).saturating_sub(1) / 2;
        (0..half).map(|index| [first(index), (first(index) + 1).min(side - 1)]).collect()
    };
    let (columns, rows) = (pairs(picture.width()), pairs(picture.height()));
    let (pixels, _) = picture.as_raw().as_chunks::<3>();
    let width = picture.width() as usize;
    let mut half = RgbImage::new(columns.len() as u32, rows.len() as u32);
    for (row, sources) in half.rows_mut().zip(rows) {
        let [upper, lower] = sources.map(|source| &pixels[source * width..][..width]);
        for (pixel, &[left, right]) in row.zip(&columns) {
            let four = [upper[left], upper[right], lower[left], lower[right]];
            *pixel =
                Rgb([0, 1, 2].map(|channel| ((four.iter().map(|p| u16::from(p[channel])).sum::<u16>() + 2) / 4) as u8));
        }
    }
    half
}

/// The bilinear colour at a place from (0, 0) to (1, 1).
pub(crate) fn sample(level: &RgbImage, across: f32, down: f32) -> [f32; 3] {
    let between = |share: f32, side_px: u32| {
        let at = (share * side_px as f32 - 0.5).clamp(0.0, (side_px - 1) as f32);
        let first = at as usize;
        (first, (first + 1).min(side_px as usize - 1), at - first as f32)
    };
    let ((left, right, x), (top, bottom, y)) = (between(across, level.width()), between(down, level.height()));
    let (pixels, _) = level.as_raw().as_chunks::<3>();
    let [a, b, c, d] = [(top, left), (top, right), (bottom, left), (bottom, right)]
        .map(|(row, column)| pixels[row * level.width() as usize + column].map(f32::from));
    let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
    [0, 1, 2].map(|channel| mix(mix(a[channel], b[channel], x), mix(c[channel], d[channel], x), y))
}
