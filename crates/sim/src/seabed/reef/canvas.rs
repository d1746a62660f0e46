//! Heights and colours to paint on, and the light that falls on them.

use super::{
    TEXEL_M,
    field::Field,
    habitat::{Habitat, through_water},
    texture::{Colour, Dice, Texture, floor, ramp},
};
use crate::{Point, Vector};

/// Painted beyond each edge, so that what stands there casts its shadow inside.
const MARGIN: usize = 16;
/// The sun is in the south-east. Its rays fall this far for each diagonal texel.
const SUN_RISE_M: f64 = 0.028;
const SUN: Colour = Colour::new(0.38, -0.38, 0.843);

/// What stands on a texel: its height above the sand, and its colour.
pub type Surface = (f64, Colour);

/// Whatever is highest shows, so the order of painting does not matter.
pub struct Canvas {
    /// The grid's column and row of the first texel, margin included.
    first: [i64; 2],
    columns: usize,
    rows: usize,
    heights_m: Vec<f64>,
    colours: Vec<Colour>,
}

impl Canvas {
    pub fn new(first: [i64; 2], size: [usize; 2]) -> Self {
        let [columns, rows] = size.map(|texels| texels + 2 * MARGIN);
        Self {
            first: first.map(|index| index - MARGIN as i64),
            columns,
            rows,
            heights_m: vec![f64::NEG_INFINITY; columns * rows],
            colours: vec![Colour::zeros(); columns * rows],
        }
    }

    #[inline]
    fn point(&self, column: usize, row: usize) -> Point {
        Point::new((self.first[0] + column as i64) as f64 + 0.5, (self.first[1] + row as i64) as f64 + 0.5) * TEXEL_M
    }

    /// South-west and north-east.
    pub fn corners(&self) -> (Point, Point) {
        (self.point(0, 0), self.point(self.columns, self.rows))
    }

    /// Asks `surface` what stands on each texel between two corners.
    pub fn fill(&mut self, south_west: Point, north_east: Point, surface: impl Fn(Point) -> Option<Surface>) {
        let span = |axis: usize, count: usize| {
            let index = |metres: f64| floor(metres / TEXEL_M) - self.first[axis];
            let inside = |index: i64| index.clamp(0, count as i64) as usize;
            inside(index(south_west[axis]))..inside(index(north_east[axis]) + 1)
        };
        let (columns, rows) = (span(0, self.columns), span(1, self.rows));
        for row in rows {
            for column in columns.clone() {
                let index = row * self.columns + column;
                if let Some((height_m, colour)) = surface(self.point(column, row))
                    && height_m > self.heights_m[index]
                {
                    self.heights_m[index] = height_m;
                    self.colours[index] = colour;
                }
            }
        }
    }

    /// Like [`Self::fill`], for the texels within `radius_m` of `centre`.
    pub fn disc(&mut self, centre: Point, radius_m: f64, surface: impl Fn(Point) -> Option<Surface>) {
        let reach = Vector::repeat(radius_m);
        let inside = |at: Point| (at - centre).norm_squared() < radius_m * radius_m;
        self.fill(centre - reach, centre + reach, |at| if inside(at) { surface(at) } else { None });
    }

    /// A round-ended rod, which shades from one end to the other.
    pub fn rod(&mut self, ends: [Point; 2], radius_m: f64, surfaces: [Surface; 2]) {
        let ([from, to], [(from_m, from_colour), (to_m, to_colour)]) = (ends, surfaces);
        let (along, reach) = (to - from, Vector::repeat(radius_m));
        let per_length = along / along.norm_squared().max(1e-12);
        self.fill(from.inf(&to) - reach, from.sup(&to) + reach, |at| {
            let share = (at - from).dot(&per_length).clamp(0.0, 1.0);
            let bulge = radius_m * radius_m - (at - from - along * share).norm_squared();
            (bulge > 0.0)
                .then(|| (from_m + (to_m - from_m) * share + bulge.sqrt(), from_colour.lerp(&to_colour, share)))
        });
    }

    /// Calls `grow` at one random place in each cell of a grid, wherever something of `reach_m` could touch the canvas.
    pub fn scatter(&mut self, texture: Texture, cell_m: f64, reach_m: f64, grow: impl Fn(&mut Self, Point, &mut Dice)) {
        let (low, high) = self.corners();
        let (low, high) = (low - Vector::repeat(reach_m), high + Vector::repeat(reach_m));
        for y in floor(low.y / cell_m)..=floor(high.y / cell_m) {
            for x in floor(low.x / cell_m)..=floor(high.x / cell_m) {
                let mut dice = texture.dice(x, y, cell_m);
                let at = Point::new(x as f64 + dice.between(0.0, 1.0), y as f64 + dice.between(0.0, 1.0)) * cell_m;
                if at >= low && at <= high {
                    grow(self, at, &mut dice);
                }
            }
        }
    }

    /// The texels inside the margin, in sunlight and seen from the surface.
    pub fn lit(&self, habitat: &Habitat) -> Vec<[u8; 3]> {
        let depth = Field::new(self.corners(), |at| [habitat.depth_m(at)]);
        let inside = |count: usize| MARGIN..count - MARGIN;
        let texels = inside(self.rows).flat_map(|row| inside(self.columns).map(move |column| (column, row)));
        texels
            .map(|(column, row)| {
                let index = row * self.columns + column;
                through_water(self.colours[index] * self.light(index), depth.at(self.point(column, row))[0])
            })
            .collect()
    }

    /// A little over 1 on open, level ground.
    fn light(&self, index: usize) -> f64 {
        let rise_m = |east: isize, north: isize| {
            self.heights_m[index.wrapping_add_signed(north * self.columns as isize + east)] - self.heights_m[index]
        };
        let slope = |ahead_m: f64, behind_m: f64| ((ahead_m - behind_m) / (2.0 * TEXEL_M)).clamp(-2.0, 2.0);
        let normal = Colour::new(-slope(rise_m(1, 0), rise_m(-1, 0)), -slope(rise_m(0, 1), rise_m(0, -1)), 1.0);
        let facing = (normal.dot(&SUN) / normal.norm()).max(0.0);

        // Water scatters the light, so a shadow's edge softens with the distance from what casts it.
        let mut shadow = 0.0_f64;
        for step in [1, 2, 4, 6, 8, 10, 13, 16] {
            shadow = shadow.max(rise_m(step, -step) * (step as f64 * SUN_RISE_M).recip() - 0.6);
        }
        let around = [(2, 1), (-1, 3), (-3, -1), (1, -4), (5, 4), (-6, 5), (-5, -7), (9, -4), (1, 11), (-12, -1)];
        let hemmed_in: f64 = around.iter().map(|(east, north)| (rise_m(*east, *north) * 7.0).clamp(0.0, 1.0)).sum();
        let sky = 1.0 - 0.7 * hemmed_in / around.len() as f64;
        0.56 * sky + 0.74 * facing * (1.0 - 0.85 * ramp(0.0, 1.0, shadow)) * (0.5 + 0.5 * sky)
    }
}
