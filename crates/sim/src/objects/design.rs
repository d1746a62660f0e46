//! Generated lost things: cases and crates with stencils, labels and wear, no two alike.

use image::{Rgb, RgbImage, imageops};
use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_pcg::Pcg64Mcg;

type Colour = [u8; 3];

/// It is painted at twice its final size, for smooth edges.
const SIZE: [f32; 2] = [480.0, 352.0];
const RIM: f32 = 14.0;
const BLACK: Colour = [22, 22, 26];
const WHITE: Colour = [244, 242, 232];
/// Name, paint and ink.
const KINDS: [(&str, Colour, Colour); 6] = [
    ("Yellow instrument case", [240, 196, 40], BLACK),
    ("Blue crate", [30, 66, 140], WHITE),
    ("Orange recorder", [250, 140, 40], BLACK),
    ("Green toolbox", [30, 84, 54], WHITE),
    ("White battery box", [222, 224, 220], BLACK),
    ("Red spares case", [150, 28, 30], WHITE),
];
/// Five rows of three bits: 2 to 7, 9, A, C, E, F, H, K, L, P, R, T, U, X and Y.
const GLYPHS: [u16; 20] = [
    0o71747, 0o71317, 0o55711, 0o74716, 0o74757, 0o71222, 0o75717, 0o25755, 0o74447, 0o74647, 0o74644, 0o55755,
    0o55655, 0o44447, 0o75744, 0o65655, 0o72222, 0o55557, 0o55255, 0o55222,
];

/// Such as "Blue crate".
pub fn design_name(number: u32) -> String {
    let (kinds, name) = (KINDS.len() as u32, KINDS[number as usize % KINDS.len()].0);
    if number < kinds { name.to_owned() } else { format!("{name} {}", number / kinds + 1) }
}

/// The thing from above, 240 by 176 pixels.
pub fn design(number: u32) -> RgbImage {
    let (_, paint, ink) = KINDS[number as usize % KINDS.len()];
    let picture = RgbImage::from_pixel(SIZE[0] as u32, SIZE[1] as u32, Rgb(paint.map(|level| level / 2)));
    let mut lid = Lid { picture, random: Pcg64Mcg::seed_from_u64(number.into()), paint, ink };
    lid.fill([SIZE[0] / 2.0, SIZE[1] / 2.0], SIZE.map(|side| side / 2.0 - RIM), paint, |_, _| true);
    let mut rows = [true, false, false, true];
    rows.shuffle(&mut lid.random);
    let height = (SIZE[1] - 2.0 * RIM) / rows.len() as f32;
    for (row, is_text) in rows.into_iter().enumerate() {
        lid.row(RIM + (row as f32 + 0.5) * height, height, is_text);
    }
    lid.wear();
    imageops::thumbnail(&lid.picture, SIZE[0] as u32 / 2, SIZE[1] as u32 / 2)
}

struct Lid {
    picture: RgbImage,
    random: Pcg64Mcg,
    paint: Colour,
    ink: Colour,
}

impl Lid {
    /// `shape` is asked about places from -1 to 1 across and down the box.
    fn fill(&mut self, centre: [f32; 2], half: [f32; 2], colour: Colour, shape: impl Fn(f32, f32) -> bool) {
        let span = |axis: usize| (centre[axis] - half[axis]) as u32..(centre[axis] + half[axis]).min(SIZE[axis]) as u32;
        for (x, y) in span(1).flat_map(|y| span(0).map(move |x| (x, y))) {
            if shape((x as f32 + 0.5 - centre[0]) / half[0], (y as f32 + 0.5 - centre[1]) / half[1]) {
                self.picture.put_pixel(x, y, Rgb(colour));
            }
        }
    }

    fn row(&mut self, y: f32, height: f32, is_text: bool) {
        let mut left = RIM + self.random.random_range(6.0..24.0);
        loop {
            let is_glyph = is_text && self.random.random_bool(0.85);
            let half_height = height * if is_glyph { 0.4 } else { self.random.random_range(0.32..0.47) };
            let half = [half_height * if is_glyph { 0.66 } else { 1.0 }, half_height];
            if left + 2.0 * half[0] > SIZE[0] - RIM {
                return;
            }
            let centre = [left + half[0], y];
            match is_glyph {
                true => self.glyph(centre, half, self.ink),
                false => self.label(centre, half),
            }
            left += 2.0 * half[0] + self.random.random_range(10.0..20.0);
        }
    }

    fn glyph(&mut self, centre: [f32; 2], half: [f32; 2], colour: Colour) {
        let bits = GLYPHS[self.random.random_range(0..GLYPHS.len())];
        self.fill(centre, half, colour, |x, y| bits >> (14 - 3 * step(y, 5) - step(x, 3)) & 1 == 1);
    }

    fn label(&mut self, centre: [f32; 2], half: [f32; 2]) {
        let (inner, bits) = (half.map(|side| 0.8 * side), self.random.random::<u16>());
        let (sin, cos) = self.random.random_range(0.0..std::f32::consts::TAU).sin_cos();
        match self.random.random_range(0..5) {
            // A tag with a code.
            0 | 1 => {
                self.fill(centre, half, WHITE, |_, _| true);
                self.fill(centre, inner, BLACK, |x, y| bits >> (4 * step(y, 4) + step(x, 4)) & 1 == 1);
            }
            // A dial.
            2 => {
                self.fill(centre, half, BLACK, |x, y| x.hypot(y) < 1.0);
                let is_hand = |x: f32, y: f32| (x * cos + y * sin).abs() < 0.25 && y * cos - x * sin > -0.25;
                self.fill(centre, inner, WHITE, |x, y| x.hypot(y) < 1.0 && !is_hand(x, y));
            }
            // An arrow.
            3 => self.fill(centre, half, self.ink, |x, y| {
                let (across, along) = ((x * cos + y * sin).abs(), y * cos - x * sin);
                if along > 0.0 { across + along < 1.0 } else { across < 0.3 && along > -0.95 }
            }),
            // A plate with a letter.
            _ => {
                self.fill(centre, half, self.ink, |x, y| x.abs() + y.abs() < 1.6);
                self.glyph(centre, [0.5 * half[0], 0.72 * half[1]], self.paint);
            }
        }
    }

    /// Barnacles and rust.
    fn wear(&mut self) {
        for spot in 0..40 {
            let centre = SIZE.map(|side| self.random.random_range(0.0..side));
            let half = [(); 2].map(|()| self.random.random_range(4.0..11.0));
            let colour = if spot % 2 == 0 { [214, 206, 184] } else { [74, 48, 30] };
            self.fill(centre, half, colour, |x, y| x.hypot(y) < 1.0);
        }
    }
}

/// Which of `count` steps from -1 to 1 a place is in.
fn step(at: f32, count: u32) -> u32 {
    (((at + 1.0) / 2.0 * count as f32) as u32).min(count - 1)
}
