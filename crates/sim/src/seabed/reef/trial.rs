//! Level sand with one thing of interest on it, after the sea trials of Girdhar and Dudek (2014).

use super::{
    diver,
    texture::{Texture, floor, ramp},
};
use crate::Point;

const SAND_HARDNESS: f64 = -0.6;
/// There is one clump of life in each square of this side.
const CLUMP_PITCH_M: f64 = 7.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trial {
    CoralHead,
    Diver,
    SparseLife,
}

impl Trial {
    /// Where the coral head stands, and what the diver swims round.
    pub const CENTRE: Point = Point::new(diver::SQUARE_M / 2.0, diver::SQUARE_M / 2.0);

    /// Of the thing of interest.
    pub fn radius_m(self) -> f64 {
        match self {
            Self::CoralHead => 2.0,
            Self::Diver => 1.0,
            Self::SparseLife => 0.8,
        }
    }

    /// The middle of the thing of interest that belongs to the ground at a point, on the reef of a seed.
    pub fn subject(self, seed: u64, near: Point, time_s: f64) -> Point {
        self.subject_in(Texture::new(seed), near, time_s)
    }

    pub(super) fn hardness(self, texture: Texture, at: Point) -> f64 {
        if self == Self::Diver {
            return SAND_HARDNESS;
        }
        let radius_m = self.radius_m();
        SAND_HARDNESS + ramp(1.3 * radius_m, 0.8 * radius_m, (at - self.subject_in(texture, at, 0.0)).norm())
    }

    fn subject_in(self, texture: Texture, near: Point, time_s: f64) -> Point {
        match self {
            Self::CoralHead => Self::CENTRE,
            Self::Diver => diver::pose(texture, [0, 0], time_s).0,
            Self::SparseLife => {
                let [x, y] = [near.x, near.y].map(|metres| floor(metres / CLUMP_PITCH_M));
                let mut dice = texture.dice(x, y, CLUMP_PITCH_M);
                Point::new(x as f64 + dice.between(0.25, 0.75), y as f64 + dice.between(0.25, 0.75)) * CLUMP_PITCH_M
            }
        }
    }
}
