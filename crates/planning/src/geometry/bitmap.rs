//! Turns a picture of free and blocked ground into polygons.

use super::{Region, Ring};
use crate::{PlanError, Point};

/// Stretches of free pixels in a row. A chart has far fewer; a photograph may have more.
const MAX_RUNS: usize = 200_000;
/// How far into the free ground a straightened shore may move. A staircase of pixels needs up to one, and a curve more.
const TOLERANCE_PX: f64 = 1.5;
/// How many corners in a row may fail before a straight stretch is given up.
const PATIENCE: usize = 12;
/// The most corners that one straight stretch replaces, which bounds the work.
const LONGEST_STRETCH: usize = 256;

impl Region {
    /// The free ground of a picture, with the origin at its lower left corner. `is_free` takes a column, and a row from
    /// the top. Staircases of pixels are straightened, always at the cost of the free ground.
    pub fn from_bitmap(
        (width, height): (u32, u32),
        scale_m_px: f64,
        is_free: impl Fn(u32, u32) -> bool,
    ) -> Result<Self, PlanError> {
        if !(1e-4..=1e4).contains(&scale_m_px) {
            let cause = format!("the scale is {scale_m_px} m a pixel, but it must be from 0.0001 to 10000");
            return Err(PlanError::new(cause));
        }
        let mut runs = Vec::new();
        for row in 0..height {
            let (top, mut from) = (f64::from(height - row), 0);
            while let Some(first) = (from..width).find(|&column| is_free(column, row)) {
                from = (first..width).find(|&column| !is_free(column, row)).unwrap_or(width);
                let (left, right) = (f64::from(first), f64::from(from));
                runs.push([[left, top - 1.0], [right, top - 1.0], [right, top], [left, top]].map(Point::from));
            }
            if runs.len() > MAX_RUNS {
                return Err(PlanError::new(format!(
                    "the picture has more than {MAX_RUNS} stretches of white; it should be a plain chart, with white \
                     for free water and black for obstacles"
                )));
            }
        }
        if runs.is_empty() {
            return Err(PlanError::new("the picture has no white in it, and white is the free water"));
        }
        let exact = Self::inside_rings(runs);
        let slivers = exact.rings().flat_map(steps_to_fill);
        Ok(exact.without_rings(slivers).scaled(scale_m_px))
    }
}

/// The slivers of free ground between a ring and its straightened self.
fn steps_to_fill(ring: &Ring) -> Vec<Ring> {
    let closed: Ring = ring.iter().chain(ring.first()).copied().collect();
    // Free ground lies to the left, so the corners that a chord passes over must all be on its right.
    let is_straight = |stretch: &[Point]| {
        let (from, chord) = (stretch[0], stretch[stretch.len() - 1] - stretch[0]);
        let reach = chord.norm_squared();
        let is_close = |corner: &Point| {
            (-TOLERANCE_PX * chord.norm()..=0.0).contains(&chord.perp(&(corner - from)))
                && (0.0..=reach).contains(&chord.dot(&(corner - from)))
        };
        reach > 0.0 && stretch.iter().all(is_close)
    };
    let (mut slivers, mut from) = (Vec::new(), 0);
    while from + 1 < closed.len() {
        let mut to = from + 1;
        for further in from + 2..closed.len().min(from + LONGEST_STRETCH) {
            if further > to + PATIENCE {
                break;
            }
            if is_straight(&closed[from..=further]) {
                to = further;
            }
        }
        slivers.extend((to > from + 1).then(|| closed[from..=to].to_vec()));
        from = to;
    }
    slivers
}
