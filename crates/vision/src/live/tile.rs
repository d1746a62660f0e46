//! A frame as seen from straight above, north up and at a standard scale, so that only its position is left to find.

use image::RgbImage;
use nalgebra::{Matrix3, Point2, Vector2, Vector3};

use super::slog::MARGIN_PX;
use super::{Registration, Signs, register};
use crate::Placement;
use crate::simd::Simd;

/// The first frame is reduced to the area of a square of this side: 256 by 192, or thereabouts.
pub const FIRST_SIDE_PX: f64 = 222.0;
/// Scales go in steps of two. This range is a little wider, so that a frame near a step is kept at both.
const SIDES_PX: [f64; 2] = [140.0, 340.0];
/// A frame that is taken so obliquely as to stretch past this is not registered.
const LONGEST_PX: f64 = 1024.0;

/// One frame at each scale that suits it.
#[derive(Debug, Clone)]
pub struct Tile {
    /// The north-west corner of its pixels, by navigation.
    corner: Point2<f64>,
    /// Metres to a pixel, finest first.
    scales: Vec<(f64, Signs)>,
}

/// A match between two tiles, in metres.
#[derive(Debug, Clone, Copy)]
pub struct Match {
    /// The second tile's correction, less the first's.
    pub offset_m: Vector2<f64>,
    pub variance_m2: f64,
    pub strength: f64,
    pub locked: bool,
}

/// The side of a square of the same area.
pub fn side_m(placement: &Placement) -> f64 {
    placement.size().product().sqrt()
}

/// The metres to a pixel that suit a mosaic which begins with this frame.
pub fn pixel_m(placement: &Placement) -> f64 {
    side_m(placement) / FIRST_SIDE_PX
}

impl Tile {
    pub fn new(picture: &RgbImage, placement: &Placement, first_pixel_m: f64, simd: Simd) -> Self {
        let (low, high) = placement.bounds();
        let steps = SIDES_PX.map(|side_px| (side_m(placement) / side_px / first_pixel_m).log2());
        let scales =
            (steps[1].ceil() as i32..=steps[0].floor() as i32).map(|step| first_pixel_m * f64::from(step).exp2());
        let corner = Point2::new(low.x, high.y);
        let filtered = |pixel_m: f64| {
            let in_pixels = placement.measured_in(corner, Vector2::new(pixel_m, -pixel_m));
            Some((pixel_m, rectified(picture, &in_pixels, simd)?))
        };
        Self { corner, scales: scales.filter_map(filtered).collect() }
    }

    pub fn has_pixels(&self) -> bool {
        !self.scales.is_empty()
    }

    /// Frees nearly all of its memory. It matches nothing afterwards.
    pub fn drop_pixels(&mut self) {
        self.scales = Vec::new();
    }

    /// Searches `reach_m` to each side of an expected [`Match::offset_m`].
    pub fn find(&self, other: &Self, expected_m: Vector2<f64>, reach_m: f64, simd: Simd) -> Option<Match> {
        let shared = |(pixel_m, signs): &'_ (f64, Signs)| {
            let (_, others) = other.scales.iter().find(|(others_m, _)| others_m == pixel_m)?;
            let pixel = Vector2::new(*pixel_m, -pixel_m);
            let apart_m = other.corner - self.corner;
            let expected_px = (apart_m + expected_m).component_div(&pixel);
            let Registration { offset_px, variance_px2, strength, locked } =
                register(signs, others, expected_px, reach_m / pixel_m, simd)?;
            let offset_m = offset_px.component_mul(&pixel) - apart_m;
            Some(Match { offset_m, variance_m2: variance_px2 * pixel_m * pixel_m, strength, locked })
        };
        self.scales.iter().find_map(shared)
    }
}

/// `placement` is in the pixels of the result.
fn rectified(picture: &RgbImage, placement: &Placement, simd: Simd) -> Option<Signs> {
    let size = placement.bounds().1;
    if size.x.max(size.y) > LONGEST_PX {
        return None;
    }
    let (stride, rows) = ((size.x as usize + 1).div_ceil(64), size.y as usize + 1);
    let shrink =
        (f64::from(picture.width()) / placement.size().x).min(f64::from(picture.height()) / placement.size().y);
    let source = Grey::reduced(picture, (shrink as usize).max(1))?;
    let to_source = source.from_shares * placement.ground_to_picture()?;

    let mut grey = vec![0; 64 * stride * rows];
    for (row, pixels) in grey.chunks_exact_mut(64 * stride).enumerate() {
        let [from, to] = span(placement, row, 0.0).map(usize::from);
        let start: Vector3<f32> = (to_source * Vector3::new(0.5, row as f64 + 0.5, 1.0)).cast();
        let step: Vector3<f32> = to_source.column(0).into_owned().cast();
        for (column, pixel) in pixels.iter_mut().enumerate().take(to).skip(from) {
            let along = column as f32;
            let nearness = 1.0 / (start.z + step.z * along);
            *pixel = source.at((start.x + step.x * along) * nearness, (start.y + step.y * along) * nearness);
        }
    }
    let spans = (0..rows).map(|row| span(placement, row, MARGIN_PX as f64 + 1.5)).collect();
    Some(Signs::within(&grey, stride, spans, simd))
}

/// The columns of a row that are at least `inset_px` inside a placement.
fn span(placement: &Placement, row: usize, inset_px: f64) -> [u16; 2] {
    let corners = placement.corners();
    let sense = (corners[1] - corners[0]).perp(&(corners[2] - corners[1])).signum();
    let (mut from, mut to) = (0.0, LONGEST_PX);
    for (index, corner) in corners.iter().enumerate() {
        let edge = (corners[(index + 1) % 4] - corner).normalize() * sense;
        let depth_px = edge.perp(&(Point2::new(0.5, row as f64 + 0.5) - corner)) - inset_px;
        // The depth falls by `edge.y` with each column.
        match edge.y {
            fall if fall > 1e-9 => to = f64::min(to, depth_px / fall + 1.0),
            fall if fall < -1e-9 => from = f64::max(from, depth_px / fall),
            _ if depth_px < 0.0 => to = 0.0,
            _ => {}
        }
    }
    if from < to { [from.ceil() as u16, to as u16] } else { [0; 2] }
}

/// A picture's brightness, at least two pixels each way.
struct Grey {
    pixels: Vec<u8>,
    width: usize,
    height: usize,
    /// From a place between (0, 0) and (1, 1) in the original, to pixel centres here.
    from_shares: Matrix3<f64>,
}

impl Grey {
    /// Averages squares of `factor` pixels a side.
    fn reduced(picture: &RgbImage, factor: usize) -> Option<Self> {
        let (full_width, full_height) = (picture.width() as usize, picture.height() as usize);
        let (width, height) = (full_width / factor, full_height / factor);
        if width < 2 || height < 2 {
            return None;
        }
        let mut pixels = Vec::with_capacity(width * height);
        let mut sums = vec![0_u32; full_width];
        for band in picture.as_raw().as_chunks::<3>().0.chunks_exact(full_width * factor) {
            sums.fill(0);
            for row in band.chunks_exact(full_width) {
                for (sum, &[red, green, blue]) in sums.iter_mut().zip(row) {
                    *sum = sum.wrapping_add(u32::from(red) + 2 * u32::from(green) + u32::from(blue));
                }
            }
            let share = 1.0 / (4 * factor * factor) as f32;
            pixels.extend(
                sums.chunks_exact(factor).map(|square| (square.iter().sum::<u32>() as f32 * share + 0.5) as u8),
            );
        }
        let [across, down] = [full_width, full_height].map(|side| side as f64 / factor as f64);
        Some(Self {
            pixels,
            width,
            height,
            from_shares: Matrix3::new(across, 0.0, -0.5, 0.0, down, -0.5, 0.0, 0.0, 1.0),
        })
    }

    fn at(&self, x: f32, y: f32) -> u8 {
        // In 256ths of a pixel.
        let fixed = |at: f32, side: usize| ((at * 256.0) as i32).clamp(0, (side as i32 - 1) * 256 - 1) as u32;
        let (x, y) = (fixed(x, self.width), fixed(y, self.height));
        let first = (y >> 8) as usize * self.width + (x >> 8) as usize;
        let along =
            |at: usize| u32::from(self.pixels[at]) * (256 - (x & 255)) + u32::from(self.pixels[at + 1]) * (x & 255);
        ((along(first) * (256 - (y & 255)) + along(first + self.width) * (y & 255) + (1 << 15)) >> 16) as u8
    }
}
