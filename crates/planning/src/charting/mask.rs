//! Ground as square pixels.

use std::{collections::VecDeque, ops::Range};

use crate::{
    Point, Vector,
    geometry::{Edge, Region, Shape, bounding_box, nearest_on_edge},
};

pub(super) const MAX_SIDE_PX: usize = 4096;
/// A tenth of what the planner takes, so that it stays quick.
const MAX_CORNERS: usize = 20_000;

#[derive(Debug, Clone)]
pub struct Mask {
    /// The south-west corner.
    pub origin: Point,
    pub pixel_m: f64,
    /// Columns and rows.
    pub size: [usize; 2],
    /// In rows from the south.
    pub pixels: Vec<bool>,
}

impl Mask {
    /// The pixels whose middles are in a region. They are larger than asked for where there would be too many.
    pub(super) fn of(region: &Region, pixel_m: f64) -> Option<Self> {
        let [origin, far] = bounding_box(region.points())?;
        let pixel_m = pixel_m.max((far - origin).max() / MAX_SIDE_PX as f64);
        let size = [0, 1].map(|axis| ((far[axis] - origin[axis]) / pixel_m).ceil().max(1.0) as usize);
        let mut mask = Self { origin, pixel_m, size, pixels: vec![false; size[0] * size[1]] };
        let mut crossings = vec![Vec::new(); size[1]];
        for [from, to] in region.edges() {
            for row in mask.between(1, from.y.min(to.y), from.y.max(to.y)) {
                crossings[row].push(from.x + (to.x - from.x) * (mask.middle(0, row).y - from.y) / (to.y - from.y));
            }
        }
        for (row, mut crossings) in crossings.into_iter().enumerate() {
            crossings.sort_by(f64::total_cmp);
            for pair in crossings.chunks_exact(2) {
                let columns = mask.between(0, pair[0], pair[1]);
                mask.pixels[row * size[0]..][columns].fill(true);
            }
        }
        Some(mask)
    }

    /// The columns or the rows whose middles lie in a span.
    fn between(&self, axis: usize, low_m: f64, high_m: f64) -> Range<usize> {
        let index =
            |at_m: f64| (((at_m - self.origin[axis]) / self.pixel_m - 0.5).ceil() as usize).min(self.size[axis]);
        index(low_m)..index(high_m)
    }

    fn middle(&self, column: usize, row: usize) -> Point {
        self.origin + Vector::new(column as f64 + 0.5, row as f64 + 0.5) * self.pixel_m
    }

    pub(super) fn clear_near(&mut self, [from, to]: Edge, reach_m: f64) {
        let (low, high) = (from.inf(&to) - Vector::repeat(reach_m), from.sup(&to) + Vector::repeat(reach_m));
        for row in self.between(1, low.y, high.y) {
            for column in self.between(0, low.x, high.x) {
                let (index, middle) = (row * self.size[0] + column, self.middle(column, row));
                if self.pixels[index] && (nearest_on_edge([from, to], middle) - middle).norm() <= reach_m {
                    self.pixels[index] = false;
                }
            }
        }
    }

    pub(super) fn grown(self, by_px: usize) -> Self {
        (0..by_px).fold(self, |mask, _| mask.with_neighbours(|three| three[0] | three[1] | three[2]))
    }

    pub(super) fn shrunk(self, by_px: usize) -> Self {
        (0..by_px).fold(self, |mask, _| mask.with_neighbours(|three| three[0] & three[1] & three[2]))
    }

    /// Without what is no more than twice `by_px` wide.
    pub(super) fn opened(self, by_px: usize) -> Self {
        self.shrunk(by_px).grown(by_px)
    }

    /// Combines each pixel with its eight neighbours. Those beyond the edge are unset.
    fn with_neighbours(mut self, combine: impl Fn([bool; 3]) -> bool) -> Self {
        let width = self.size[0];
        let mut padded = vec![false; width + 2];
        for row in self.pixels.chunks_mut(width) {
            padded[1..=width].copy_from_slice(row);
            for (pixel, three) in row.iter_mut().zip(padded.windows(3)) {
                *pixel = combine([three[0], three[1], three[2]]);
            }
        }
        let edge = vec![false; width];
        let padded = [&edge[..], &self.pixels, &edge].concat();
        let columns = padded.iter().zip(&padded[width..]).zip(&padded[2 * width..]);
        for (pixel, ((&south, &own), &north)) in self.pixels.iter_mut().zip(columns) {
            *pixel = combine([south, own, north]);
        }
        self
    }

    /// Only what is joined to the pixel nearest one of the places.
    pub(super) fn joined_to(mut self, places: &[Point]) -> Self {
        let width = self.size[0];
        let nearest = |place: &Point| {
            let set = (0..self.pixels.len()).filter(|&index| self.pixels[index]);
            let away = set.map(|index| ((self.middle(index % width, index / width) - place).norm_squared(), index));
            away.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
        };
        let mut front: VecDeque<usize> = places.iter().filter_map(nearest).collect();
        let mut joined = vec![false; self.pixels.len()];
        while let Some(index) = front.pop_front() {
            if self.pixels.get(index) == Some(&true) && !std::mem::replace(&mut joined[index], true) {
                let west = (index % width > 0).then(|| index - 1);
                let east = (index % width + 1 < width).then_some(index + 1);
                front.extend([west, east, index.checked_sub(width), Some(index + width)].into_iter().flatten());
            }
        }
        self.pixels = joined;
        self
    }

    /// Cut down to the box round what is set, and one pixel more. `None` when nothing is.
    pub(super) fn cropped(&self) -> Option<Self> {
        let width = self.size[0];
        let set =
            (0..self.pixels.len()).filter(|&index| self.pixels[index]).map(|index| [index % width, index / width]);
        let [low, high] = set.map(|at| [at; 2]).reduce(|[low, high], [at, _]| {
            [[0, 1].map(|axis| low[axis].min(at[axis])), [0, 1].map(|axis| high[axis].max(at[axis]))]
        })?;
        let size = [0, 1].map(|axis| high[axis] - low[axis] + 3);
        let mut pixels = vec![false; size[0] * size[1]];
        for (row, from) in pixels.chunks_mut(size[0]).skip(1).zip(low[1]..=high[1]) {
            row[1..size[0] - 1].copy_from_slice(&self.pixels[from * width..][low[0]..=high[0]]);
        }
        let origin = self.origin + Vector::new(low[0] as f64 - 1.0, low[1] as f64 - 1.0) * self.pixel_m;
        Some(Self { origin, pixel_m: self.pixel_m, size, pixels })
    }

    /// Polygons that lie within the pixels. Ground too intricate to plan in is coarsened until it is not.
    pub fn region(&self) -> Region {
        if !self.pixels.contains(&true) {
            return Region::default();
        }
        let [width, height] = self.size;
        let is_set = |column: u32, row: u32| self.pixels[(height - 1 - row as usize) * width + column as usize];
        match Region::from_bitmap((width as u32, height as u32), 1.0, is_set) {
            Ok(region) if region.points().count() <= MAX_CORNERS => {
                let place = |ring: &Vec<Point>| ring.iter().map(|at| self.origin + at.coords * self.pixel_m).collect();
                let shapes = region.shapes().iter().map(|shape| Shape {
                    outline: place(&shape.outline),
                    holes: shape.holes.iter().map(place).collect(),
                });
                Region::from_shapes(&shapes.collect::<Vec<_>>())
            }
            _ => self.halved().region(),
        }
    }

    fn halved(&self) -> Self {
        let (width, size) = (self.size[0], self.size.map(|side| side / 2));
        let corners = (0..size[1]).flat_map(|row| (0..size[0]).map(move |column| 2 * (row * width + column)));
        let pixels = corners.map(|corner| [0, 1, width, width + 1].iter().all(|step| self.pixels[corner + step]));
        Self { origin: self.origin, pixel_m: 2.0 * self.pixel_m, size, pixels: pixels.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forest_of_piles_is_coarsened_to_suit_the_planner_and_never_at_the_cost_of_a_pile() {
        let is_pile = |column: usize, row: usize| column < 300 && column % 3 == 1 && row % 3 == 1;
        let pixels = (0..400 * 300).map(|index| !is_pile(index % 400, index / 400)).collect();
        let mask = Mask { origin: Point::new(-7.0, 5.0), pixel_m: 0.5, size: [400, 300], pixels };
        let region = mask.region();
        assert!(region.points().count() <= MAX_CORNERS && region.contains(mask.middle(350, 150)));
        assert!((0..100).all(|step| !region.contains(mask.middle(3 * step + 1, 3 * step + 1))));
    }
}
