//! A grey picture in floating point, and the filters that features need.

use image::RgbImage;

use crate::simd::Simd;

/// Black is 0 and white is 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Grey {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) levels: Vec<f32>,
}

impl Grey {
    /// From the level at each column and row.
    pub fn from_fn(width_px: usize, height_px: usize, mut level: impl FnMut(usize, usize) -> f32) -> Self {
        let mut levels = Vec::with_capacity(width_px * height_px);
        for y in 0..height_px {
            levels.extend((0..width_px).map(|x| level(x, y)));
        }
        Self { width: width_px, height: height_px, levels }
    }

    /// The luma of a picture, averaged over squares of `reduction` pixels a side. Part squares are left out.
    pub fn from_rgb(picture: &RgbImage, reduction: usize) -> Self {
        let (side, full_width) = (reduction.max(1), picture.width() as usize);
        let (width, height) = (full_width / side, picture.height() as usize / side);
        let (pixels, _) = picture.as_raw().as_chunks::<3>();
        let share = 1.0 / (255.0 * (side * side) as f32);
        let luma = |&[red, green, blue]: &[u8; 3]| 0.299 * red as f32 + 0.587 * green as f32 + 0.114 * blue as f32;
        let mut levels = vec![0.0; width * height];
        for y in 0..height * side {
            let squares = pixels[y * full_width..][..full_width].chunks_exact(side);
            for (level, square) in levels[y / side * width..][..width].iter_mut().zip(squares) {
                *level += share * square.iter().map(luma).sum::<f32>();
            }
        }
        Self { width, height, levels }
    }

    /// Width and height.
    pub fn size_px(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// Gives every neighbourhood of about `sigma_px` the same mean and contrast, whatever light fell on it.
    pub fn with_even_contrast(&self, sigma_px: f32) -> Self {
        /// Contrast below a grey level or so is noise, and is not raised further.
        const NOISE: f32 = 1.0 / 255.0;
        const CONTRAST: f32 = 0.2;
        let simd = Simd::best();
        let detail = self.combined(&self.blurred(sigma_px, simd), |level, mean| level - mean);
        let variance = detail.combined(&detail, |a, b| a * b).blurred(sigma_px, simd);
        detail.combined(&variance, |detail, variance| 0.5 + CONTRAST * detail / (variance + NOISE * NOISE).sqrt())
    }

    fn combined(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self { levels: self.levels.iter().zip(&other.levels).map(|(&a, &b)| combine(a, b)).collect(), ..*self }
    }

    #[inline(always)]
    pub(crate) fn row(&self, y: usize) -> &[f32] {
        &self.levels[y * self.width..][..self.width]
    }

    /// Pixel `n` of the result is pixel `2n` of this.
    pub(crate) fn halved(&self) -> Self {
        Self::from_fn(self.width.div_ceil(2), self.height.div_ceil(2), |x, y| self.levels[2 * (y * self.width + x)])
    }

    /// Pixel `2n` of the result is pixel `n` of this.
    pub(crate) fn doubled(&self) -> Self {
        let (width, height) = (2 * self.width, 2 * self.height);
        let mut levels = vec![0.0; width * height];
        for (y, row) in levels.chunks_exact_mut(width.max(1)).enumerate() {
            let (upper, lower) = (self.row(y / 2), self.row(y.div_ceil(2).min(self.height - 1)));
            let mut right = (upper[self.width - 1] + lower[self.width - 1]) / 2.0;
            for ((two, upper), lower) in row.as_chunks_mut().0.iter_mut().zip(upper).zip(lower).rev() {
                let left = (upper + lower) / 2.0;
                (*two, right) = ([left, (left + right) / 2.0], left);
            }
        }
        Self { width, height, levels }
    }

    /// By a Gaussian. The edge pixels are taken to go on outwards.
    pub(crate) fn blurred(&self, sigma_px: f32, simd: Simd) -> Self {
        if self.levels.is_empty() || sigma_px.is_nan() || sigma_px <= 0.0 {
            return self.clone();
        }
        let radius = ((3.5 * sigma_px).ceil() as usize).min(self.width.max(self.height));
        let bell: Vec<f32> = (0..=radius).map(|step| (-0.5 * (step as f32 / sigma_px).powi(2)).exp()).collect();
        let total = 2.0 * bell.iter().sum::<f32>() - 1.0;
        let taps: Vec<f32> = bell.iter().map(|weight| weight / total).collect();
        let levels = simd.run(
            #[inline(always)]
            || self.convolved(&taps),
        );
        Self { levels, ..*self }
    }

    /// `taps` run from the middle of a symmetrical kernel outwards.
    #[inline(always)]
    fn convolved(&self, taps: &[f32]) -> Vec<f32> {
        let (radius, width) = (taps.len() - 1, self.width);
        let mut levels = Vec::with_capacity(self.levels.len());
        let (mut padded, mut row) = (vec![0.0; width + 2 * radius], vec![0.0; width]);
        for y in 0..self.height {
            let middle = &mut padded[radius..][..width];
            set_scaled(middle, self.row(y), taps[0]);
            for (step, &tap) in taps.iter().enumerate().skip(1) {
                add_scaled(middle, self.row(y.saturating_sub(step)), self.row((y + step).min(self.height - 1)), tap);
            }
            let (first, last) = (middle[0], middle[width - 1]);
            padded[..radius].fill(first);
            padded[radius + width..].fill(last);
            set_scaled(&mut row, &padded[radius..], taps[0]);
            for (step, &tap) in taps.iter().enumerate().skip(1) {
                add_scaled(&mut row, &padded[radius - step..], &padded[radius + step..], tap);
            }
            levels.extend_from_slice(&row);
        }
        levels
    }
}

#[inline(always)]
fn set_scaled(sums: &mut [f32], levels: &[f32], tap: f32) {
    for (sum, level) in sums.iter_mut().zip(levels) {
        *sum = tap * level;
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f32], before: &[f32], after: &[f32], tap: f32) {
    for ((sum, before), after) in sums.iter_mut().zip(before).zip(after) {
        *sum += tap * (before + after);
    }
}
