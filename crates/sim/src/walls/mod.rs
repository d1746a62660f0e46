//! Walls that a hull cannot pass and a range sensor sees.

mod distance;
mod harbour;
mod reach;
mod traffic;

pub use self::{reach::Reach, traffic::Traffic};
use crate::{Point, Vector};

const SOLID: u8 = 0;

/// Square pixels, solid or free, with the lower left corner at the origin. All beyond them is solid.
pub struct Walls {
    columns: usize,
    rows: usize,
    scale_m_px: f64,
    /// From south to north. For a free pixel, one more than the whole pixels that lie between it and any wall.
    gaps: Vec<u8>,
}

impl Walls {
    /// `is_free` takes a column, and a row from the top.
    pub fn new((width, height): (u32, u32), scale_m_px: f64, is_free: impl Fn(u32, u32) -> bool) -> Self {
        let (columns, rows) = (width.max(1) as usize, height.max(1) as usize);
        let is_solid = |index: usize| !is_free((index % columns) as u32, (rows - 1 - index / columns) as u32);
        let solid: Vec<bool> = (0..columns * rows).map(is_solid).collect();
        let touches = |index: usize| {
            let is_rim = !(1..columns - 1).contains(&(index % columns)) || !(1..rows - 1).contains(&(index / columns));
            is_rim
                || [index - columns, index, index + columns].iter().any(|&mid| solid[mid - 1..=mid + 1].contains(&true))
        };
        let touching: Vec<bool> = (0..solid.len()).map(touches).collect();
        let gap =
            |(squared, &is_solid): (u32, &bool)| if is_solid { SOLID } else { squared.isqrt().min(254) as u8 + 1 };
        let gaps = distance::squared_distances(&touching, columns).into_iter().zip(&solid).map(gap).collect();
        Self { columns, rows, scale_m_px, gaps }
    }

    pub fn size_m(&self) -> Vector {
        Vector::new(self.columns as f64, self.rows as f64) * self.scale_m_px
    }

    fn gap(&self, x_px: f64, y_px: f64) -> u8 {
        let (column, row) = (x_px as usize, y_px as usize);
        let is_inside = x_px >= 0.0 && y_px >= 0.0 && column < self.columns && row < self.rows;
        if is_inside { self.gaps[row * self.columns + column] } else { SOLID }
    }

    pub fn is_free(&self, at: Point) -> bool {
        self.gap(at.x / self.scale_m_px, at.y / self.scale_m_px) != SOLID
    }

    /// The distance to the nearest wall, or `most_m` if that is less.
    pub fn room_m(&self, at: Point, most_m: f64) -> f64 {
        let (at, most_px) = (at / self.scale_m_px, most_m / self.scale_m_px);
        let Some(gap) = self.gap(at.x, at.y).checked_sub(1) else { return 0.0 };
        if f64::from(gap) >= most_px {
            return most_m;
        }
        let reach = if gap < 254 { most_px.min(f64::from(gap) + 2.5) } else { most_px };
        let apart = |from: f64, pixel: f64| (pixel - from).max(from - pixel - 1.0).max(0.0);
        let mut least_squared = f64::INFINITY;
        for row in (at.y - reach).floor() as i64..=(at.y + reach) as i64 {
            let (y, mut x) = (row as f64, (at.x - reach).floor());
            while x <= at.x + reach {
                let gap = self.gap(x, y);
                if gap == SOLID {
                    least_squared = least_squared.min(apart(at.x, x).powi(2) + apart(at.y, y).powi(2));
                }
                x += f64::from(gap.max(1));
            }
        }
        (least_squared.sqrt() * self.scale_m_px).min(most_m)
    }

    /// How far a ray goes along a unit vector, if it meets a wall within `most_m`. It strides over open water.
    pub fn cast(&self, from: Point, along: Vector, most_m: f64) -> Option<f64> {
        let (from, most_px) = (from / self.scale_m_px, most_m / self.scale_m_px);
        let to_side = |at: f64, along: f64| {
            let inside = at - f64::from(at as u32);
            (if along > 0.0 { 1.0 - inside } else { inside }) / along.abs()
        };
        let mut gone_px = 0.0;
        while gone_px < most_px {
            let at = from + along * gone_px;
            gone_px += match self.gap(at.x, at.y) {
                SOLID => return Some(gone_px * self.scale_m_px),
                1 => to_side(at.x, along.x).min(to_side(at.y, along.y)) + 1e-6,
                gap => f64::from(gap - 1),
            };
        }
        None
    }

    /// Places to launch a hull, in the largest body of water that it fits: the roomiest, and then roomy ones, each the
    /// furthest from those before. There are none if it fits nowhere.
    pub fn starts(&self, radius_m: f64, count: usize) -> Vec<Point> {
        let middle = |index: usize| {
            Point::new((index % self.columns) as f64 + 0.5, (index / self.columns) as f64 + 0.5) * self.scale_m_px
        };
        let mut open: Vec<bool> = (0..self.gaps.len()).map(|index| self.fits(middle(index), radius_m)).collect();
        let bodies = (0..open.len()).map(|seed| distance::take_body(&mut open, self.columns, seed));
        let body = bodies.max_by_key(Vec::len).unwrap_or_default();
        let Some(&roomiest) = body.iter().max_by_key(|&&index| self.gaps[index]) else { return Vec::new() };
        let roomy: Vec<Point> =
            body.into_iter().filter(|&index| self.gaps[index] > self.gaps[roomiest] / 2).map(middle).collect();
        let mut starts = vec![middle(roomiest)];
        for _ in 1..count {
            let apart_m = |at: &Point| starts.iter().map(|start| (start - at).norm()).fold(f64::INFINITY, f64::min);
            let furthest = roomy.iter().max_by(|a, b| apart_m(a).total_cmp(&apart_m(b)));
            starts.extend(furthest);
        }
        starts
    }

    /// Whether a round hull there is clear of the walls.
    pub fn fits(&self, at: Point, radius_m: f64) -> bool {
        let gap = self.gap(at.x / self.scale_m_px, at.y / self.scale_m_px);
        let may_fit = gap == u8::MAX || (f64::from(gap) + 1.5) * self.scale_m_px >= radius_m;
        may_fit && self.room_m(at, radius_m) >= radius_m
    }
}
