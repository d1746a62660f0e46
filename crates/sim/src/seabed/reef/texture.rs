//! Seeded randomness in space.

use nalgebra::Vector3;

use crate::{Point, Vector};

/// Red, green and blue, from 0 to 255.
pub type Colour = Vector3<f64>;

pub const fn rgb(red: u8, green: u8, blue: u8) -> Colour {
    Colour::new(red as f64, green as f64, blue as f64)
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
#[inline]
pub fn ramp(from: f64, to: f64, value: f64) -> f64 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

pub fn unit(angle_rad: f64) -> Vector {
    let (sin, cos) = angle_rad.sin_cos();
    Vector::new(cos, sin)
}

/// Without SSE 4.1 `f64::floor` is a library call, and this is the hottest line of the reef.
#[inline]
pub fn floor(value: f64) -> i64 {
    let whole = value as i64;
    whole - i64::from(value < whole as f64)
}

#[inline]
fn mixed(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 32)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (bits ^ (bits >> 29)).wrapping_mul(0x94d0_49bb_1331_11eb)
}

#[inline]
fn fraction(bits: u64) -> f64 {
    f64::from((bits >> 40) as u32) / f64::from(1 << 24)
}

/// A family of noise fields. The size of a field's features also picks the field.
#[derive(Clone, Copy)]
pub struct Texture(u64);

impl Texture {
    pub fn new(seed: u64) -> Self {
        Self(mixed(seed.wrapping_add(1)))
    }

    #[inline]
    fn hash(self, x: i64, y: i64, size_m: f64) -> u64 {
        let place = (x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (y as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
        mixed(place ^ self.0 ^ size_m.to_bits())
    }

    /// The random numbers that belong to one cell of a grid.
    pub fn dice(self, x: i64, y: i64, cell_m: f64) -> Dice {
        Dice(self.hash(x, y, cell_m))
    }

    /// Gradient noise, from about -1 to 1.
    #[inline]
    pub fn noise(self, at: Point, size_m: f64) -> f64 {
        // Turned, so that the lattice does not line up with the survey.
        let (x, y) = ((0.8 * at.x + 0.6 * at.y) * size_m.recip(), (0.8 * at.y - 0.6 * at.x) * size_m.recip());
        let (column, row) = (floor(x), floor(y));
        let (x, y) = (x - column as f64, y - row as f64);
        let corner = |dx: i64, dy: i64| {
            let bits = self.hash(column + dx, row + dy, size_m);
            f64::from((bits >> 56) as i8) * (x - dx as f64) + f64::from((bits >> 48) as i8) * (y - dy as f64)
        };
        let (across, up) = (x * x * (3.0 - 2.0 * x), y * y * (3.0 - 2.0 * y));
        let south = corner(0, 0) * (1.0 - across) + corner(1, 0) * across;
        let north = corner(0, 1) * (1.0 - across) + corner(1, 1) * across;
        (south * (1.0 - up) + north * up) * (1.0 / 64.0)
    }

    /// White noise from -1 to 1, constant over squares of `size_m`.
    #[inline]
    pub fn grain(self, at: Point, size_m: f64) -> f64 {
        2.0 * fraction(self.hash(floor(at.x / size_m), floor(at.y / size_m), size_m)) - 1.0
    }

    /// Close-packed knobs: 1 on top of each, and about 0 in the creases between.
    pub fn knobs(self, at: Point, size_m: f64) -> f64 {
        let at = at / size_m;
        let (column, row) = (floor(at.x), floor(at.y));
        let mut nearest = 1.0_f64;
        for y in row - 1..=row + 1 {
            for x in column - 1..=column + 1 {
                let bits = self.hash(x, y, size_m);
                let (east, north) = (x as f64 + fraction(bits) - at.x, y as f64 + fraction(bits << 24) - at.y);
                nearest = nearest.min(east * east + north * north);
            }
        }
        1.0 - 1.8 * nearest
    }
}

pub struct Dice(u64);

impl Dice {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        low + (high - low) * fraction(mixed(self.0))
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub fn angle_rad(&mut self) -> f64 {
        self.between(0.0, std::f64::consts::TAU)
    }

    /// One of some colours, a little lighter or darker.
    pub fn shade_of(&mut self, colours: &[Colour]) -> Colour {
        colours[self.between(0.0, colours.len() as f64) as usize] * self.between(0.85, 1.12)
    }
}
