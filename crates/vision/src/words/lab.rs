//! Brings a picture to its working size, and into the CIE Lab colour space.

use std::{borrow::Cow, f32::consts::FRAC_1_SQRT_2, sync::LazyLock};

use image::RgbImage;

use crate::{features::Grey, simd::Simd};

/// Lightness plus this grows in proportion with a and b as the light gets stronger, so their ratios do not change.
pub const BLACK_OFFSET: f32 = 16.0;

static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|level| match level as f32 / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        level => ((level + 0.055) / 1.055).powf(2.4),
    })
});

/// Lightness from 0 to 100, a and b.
pub fn lab(srgb: [u8; 3]) -> [f32; 3] {
    let [red, green, blue] = srgb.map(|level| LINEAR[usize::from(level)]);
    from_linear(red, green, blue)
}

#[inline(always)]
fn from_linear(red: f32, green: f32, blue: f32) -> [f32; 3] {
    let x = compressed(0.4339 * red + 0.3762 * green + 0.1899 * blue);
    let y = compressed(0.2126 * red + 0.7152 * green + 0.0722 * blue);
    let z = compressed(0.0178 * red + 0.1095 * green + 0.8727 * blue);
    [116.0 * y - BLACK_OFFSET, 500.0 * (x - y), 200.0 * (y - z)]
}

/// The cube root is by Newton's method, because the library's does not vectorise.
#[inline(always)]
fn compressed(light: f32) -> f32 {
    let closer = |root: f32| (2.0 * root + light / (root * root)) * (1.0 / 3.0);
    let root = closer(closer(0.1 + 0.95 * light.sqrt()));
    if light > 0.008856 { root } else { 7.787 * light + BLACK_OFFSET / 116.0 }
}

/// Lightness, and warmth: the diagonal of a and b from blue-green to orange, along which colours vary under water.
pub fn channels(picture: &RgbImage, simd: Simd) -> [Grey; 2] {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let (mut lightness, mut warmth) = (vec![0.0; width * height], vec![0.0; width * height]);
    let (linear, mut rows) = (&*LINEAR, [(); 3].map(|()| vec![0.0; width]));
    for (y, pixels) in picture.as_raw().as_chunks::<3>().0.chunks_exact(width).take(height).enumerate() {
        for (channel, row) in rows.iter_mut().enumerate() {
            row.iter_mut().zip(pixels).for_each(|(light, pixel)| *light = linear[usize::from(pixel[channel])]);
        }
        let outputs = lightness[y * width..].iter_mut().zip(&mut warmth[y * width..]);
        simd.run(
            #[inline(always)]
            || {
                for ((lightness, warmth), ((&red, &green), &blue)) in
                    outputs.zip(rows[0].iter().zip(&rows[1]).zip(&rows[2]))
                {
                    let [l, a, b] = from_linear(red, green, blue);
                    (*lightness, *warmth) = (l, (a + b) * FRAC_1_SQRT_2);
                }
            },
        );
    }
    [lightness, warmth].map(|levels| Grey { width, height, levels })
}

/// The picture with about `most_px` pixels or fewer, each the mean of the area that it covers.
pub fn reduced(picture: &RgbImage, most_px: usize) -> Cow<'_, RgbImage> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    if width * height <= most_px {
        return Cow::Borrowed(picture);
    }
    let scale = (most_px as f64 / (width * height) as f64).sqrt();
    let [columns, rows] = [width, height].map(|side| spans(side, ((side as f64 * scale).round() as usize).max(1)));
    let mut small = RgbImage::new(columns.len() as u32, rows.len() as u32);
    let mut sums = vec![0.0_f32; 3 * width];
    for (line, sources) in small.chunks_exact_mut(3 * columns.len()).zip(&rows) {
        sums.fill(0.0);
        for &(y, weight) in sources {
            let levels = &picture.as_raw()[3 * width * y..];
            sums.iter_mut().zip(levels).for_each(|(sum, &level)| *sum += weight * f32::from(level));
        }
        let (sums, _) = sums.as_chunks::<3>();
        for (pixel, sources) in line.as_chunks_mut::<3>().0.iter_mut().zip(&columns) {
            let mut mean = [0.5; 3];
            for &(x, weight) in sources {
                mean.iter_mut().zip(sums[x]).for_each(|(mean, sum)| *mean += weight * sum);
            }
            *pixel = mean.map(|level| level as u8);
        }
    }
    Cow::Owned(small)
}

/// For each new pixel along a side, the old ones in it and their shares.
fn spans(old: usize, new: usize) -> Vec<Vec<(usize, f32)>> {
    let span = |index: usize| {
        let (start, end) = (index * old, (index + 1) * old);
        let share = |source: usize| (end.min((source + 1) * new) - start.max(source * new)) as f32 / old as f32;
        (start / new..end.div_ceil(new)).map(|source| (source, share(source))).collect()
    };
    (0..new).map(span).collect()
}
