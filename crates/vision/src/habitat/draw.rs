//! A habitat map as pictures: smooth ones to look at, and plain labels to measure.

use image::{Rgba, RgbaImage};
use nalgebra::{Matrix2, Point2, Vector2};

use super::{Cell, Ground, HabitatMap};

/// Cells smaller than this are drawn as dots, so that a thin track stays in sight however far out the view is.
const SMOOTH_FROM_PX: f64 = 2.0;
const OUTLINED_FROM_PX: f32 = 5.0;
const OUTLINE_PX: f32 = 1.4;
const OUTLINE_SHADE: f32 = 0.25;
/// The mosaic shows through.
const FILL_OPACITY: f32 = 150.0;
/// At even steps of novelty. Usual ground is only dimmed, so that the novel glows.
const GLOW: [[f32; 4]; 5] = [
    [12.0, 8.0, 48.0, 90.0],
    [96.0, 20.0, 120.0, 140.0],
    [196.0, 58.0, 84.0, 190.0],
    [250.0, 145.0, 20.0, 225.0],
    [252.0, 250.0, 160.0, 245.0],
];

/// A square of pixels, measured in cells east and north.
#[derive(Debug, Clone, Copy)]
pub struct View {
    /// The outer corner of the top left pixel.
    pub corner: Point2<f64>,
    /// From one pixel to the next.
    pub right: Vector2<f64>,
    pub down: Vector2<f64>,
    pub side_px: u32,
}

#[derive(Debug, Clone, Copy)]
pub enum Style<'a> {
    /// Each topic in the colour of the one that it is shown as.
    Topics {
        shown_as: &'a [u8; 256],
        colours: &'a [[u8; 3]; 256],
        only: Option<u8>,
    },
    Novelty,
}

impl View {
    fn at(&self, x_px: f64, y_px: f64) -> Point2<f64> {
        self.corner + self.right * x_px + self.down * y_px
    }

    fn middle_of(&self, x_px: u32, y_px: u32) -> Point2<f64> {
        self.at(f64::from(x_px) + 0.5, f64::from(y_px) + 0.5)
    }

    /// The least and the greatest cell that bears on it.
    fn reach(&self) -> [Cell; 2] {
        let side = f64::from(self.side_px);
        let [a, b, c, d] = [self.corner, self.at(side, 0.0), self.at(0.0, side), self.at(side, side)];
        let (low, high) = (a.inf(&b).inf(&c).inf(&d), a.sup(&b).sup(&c).sup(&d));
        [low.map(|cells| (cells.floor() - 1.0) as i32).into(), high.map(|cells| (cells.floor() + 1.0) as i32).into()]
    }
}

/// The topic and novelty of each cell in a small box.
struct Excerpt {
    low: Cell,
    size: [usize; 2],
    cells: Vec<Option<(u8, f32)>>,
}

impl Excerpt {
    /// `None` when there are no cells.
    fn new([low, high]: [Cell; 2], cells: impl Iterator<Item = (Cell, Ground)>) -> Option<Self> {
        let mut cells = cells.peekable();
        cells.peek()?;
        let size = [0, 1].map(|axis| high[axis].abs_diff(low[axis]) as usize + 1);
        let mut excerpt = Self { low, size, cells: vec![None; size[0] * size[1]] };
        for (cell, ground) in cells {
            let index = excerpt.index(cell)?;
            excerpt.cells[index] = Some((ground.topic, ground.novelty));
        }
        Some(excerpt)
    }

    fn index(&self, cell: Cell) -> Option<usize> {
        let [column, row] = [0, 1].map(|axis| cell[axis].wrapping_sub(self.low[axis]) as usize);
        (column < self.size[0] && row < self.size[1]).then(|| row * self.size[0] + column)
    }

    fn get(&self, cell: Cell) -> Option<(u8, f32)> {
        self.cells[self.index(cell)?]
    }

    /// The nine cells round a point, weighted by a quadratic B-spline, which rounds off the grid's corners.
    fn around(&self, at: Point2<f64>) -> [(Option<(u8, f32)>, f32); 9] {
        let weights = |cells: f64| {
            let share = (cells - cells.floor()) as f32;
            [0.5 * (1.0 - share).powi(2), 0.75 - (share - 0.5).powi(2), 0.5 * share * share]
        };
        let (across, up, [east, north]) = (weights(at.x), weights(at.y), cell_of(at));
        std::array::from_fn(|index| {
            let (column, row) = (index % 3, index / 3);
            let cell = [east.wrapping_add(column as i32 - 1), north.wrapping_add(row as i32 - 1)];
            (self.get(cell), across[column] * up[row])
        })
    }
}

fn cell_of(at: Point2<f64>) -> Cell {
    at.map(|cells| cells.floor() as i32).into()
}

impl Style<'_> {
    fn colour(&self, topic: u8, novelty: f32) -> [f32; 4] {
        match *self {
            Self::Topics { shown_as, only: Some(only), .. }
                if shown_as[usize::from(only)] != shown_as[usize::from(topic)] =>
            {
                [0.0; 4]
            }
            Self::Topics { shown_as, colours, .. } => {
                let [red, green, blue] = colours[usize::from(shown_as[usize::from(topic)])].map(f32::from);
                [red, green, blue, FILL_OPACITY]
            }
            Self::Novelty => {
                let steps = novelty.clamp(0.0, 1.0) * (GLOW.len() - 1) as f32;
                let step = (steps as usize).min(GLOW.len() - 2);
                std::array::from_fn(|at| GLOW[step][at] + (GLOW[step + 1][at] - GLOW[step][at]) * (steps - step as f32))
            }
        }
    }

    /// The colour at a point, from the cells round it.
    fn blend(&self, around: &[(Option<(u8, f32)>, f32); 9], cell_px: f32) -> [f32; 4] {
        let mapped = || around.iter().filter_map(|&(cell, weight)| Some((cell?, weight)));
        let cover: f32 = mapped().map(|(_, weight)| weight).sum();
        // A weight changes by about 1 over a cell, which turns a margin of weight into a distance.
        let inside_px = (cover - 0.5) * cell_px;
        if inside_px <= -0.5 || cover <= 0.0 {
            return [0.0; 4];
        }
        let mut colour = match *self {
            Self::Novelty => {
                self.colour(0, mapped().map(|((_, novelty), weight)| novelty * weight).sum::<f32>() / cover)
            }
            Self::Topics { shown_as, .. } => {
                let (mut votes, mut count) = ([(0, 0.0); 9], 0);
                for ((topic, _), weight) in mapped() {
                    let topic = shown_as[usize::from(topic)];
                    let place = votes[..count].iter().position(|vote| vote.0 == topic).unwrap_or(count);
                    (votes[place], count) = ((topic, votes[place].1 + weight), count.max(place + 1));
                }
                votes[..count].sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
                let edge_px = inside_px.min((votes[0].1 - votes[1].1) * cell_px / 2.0);
                let strength = (cell_px / OUTLINED_FROM_PX - 1.0).clamp(0.0, 1.0);
                let outline = strength * (OUTLINE_PX - edge_px).clamp(0.0, 1.0);
                let mut colour = self.colour(votes[0].0, 0.0);
                colour[..3].iter_mut().for_each(|channel| *channel *= 1.0 - OUTLINE_SHADE * outline);
                colour[3] *= 1.0 + (255.0 / FILL_OPACITY - 1.0) * outline;
                colour
            }
        };
        colour[3] *= (inside_px + 0.5).min(1.0);
        colour
    }
}

fn to_pixel(colour: [f32; 4]) -> Rgba<u8> {
    Rgba(if colour[3] < 0.5 { [0; 4] } else { colour.map(|channel| (channel + 0.5) as u8) })
}

impl HabitatMap {
    fn within(&self, [low, high]: [Cell; 2]) -> impl Iterator<Item = (Cell, Ground)> {
        let columns = self.cells.range(low..=high.max(low));
        columns.filter(move |(cell, _)| (low[1]..=high[1]).contains(&cell[1])).map(|(cell, it)| (*cell, it.ground))
    }

    /// Leaves out the cells that were first seen in one of `hidden_frames`. `None` when no cell is in the view.
    pub fn draw(&self, view: &View, style: Style, mut hidden_frames: Vec<i64>) -> Option<RgbaImage> {
        hidden_frames.sort_unstable();
        let is_shown = |(_, ground): &(Cell, Ground)| hidden_frames.binary_search(&ground.first_frame).is_err();
        let mut cells = self.within(view.reach()).filter(is_shown).peekable();
        cells.peek()?;
        let cell_px = 1.0 / view.right.norm().max(view.down.norm());
        if cell_px >= SMOOTH_FROM_PX {
            let excerpt = Excerpt::new(view.reach(), cells)?;
            let pixel = |x, y| to_pixel(style.blend(&excerpt.around(view.middle_of(x, y)), cell_px as f32));
            return Some(RgbaImage::from_fn(view.side_px, view.side_px, pixel));
        }
        let to_pixels = Matrix2::from_columns(&[view.right, view.down]).try_inverse()?;
        let mut picture = RgbaImage::new(view.side_px, view.side_px);
        for ([east, north], ground) in cells {
            let middle = to_pixels * (Point2::new(f64::from(east) + 0.5, f64::from(north) + 0.5) - view.corner);
            let span = |at: f64| {
                let [from, to] = [at - cell_px / 2.0, at + cell_px / 2.0].map(f64::floor);
                from as u32..((to + 1.0) as u32).min(view.side_px)
            };
            let colour = to_pixel(style.colour(ground.topic, ground.novelty));
            for (x, y) in span(middle.y).flat_map(|y| span(middle.x).map(move |x| (x, y))) {
                // Of the cells in a pixel, the most novel is the most opaque.
                if colour[3] > picture[(x, y)][3] {
                    picture[(x, y)] = colour;
                }
            }
        }
        Some(picture)
    }

    /// Row by row, the topic of the cell under each pixel of a view whose pixels are about a cell across or less.
    /// `None` when no cell is in it.
    pub fn labels(&self, view: &View, shown_as: &[u8; 256], unmapped: u8) -> Option<Vec<u8>> {
        let excerpt = Excerpt::new(view.reach(), self.within(view.reach()))?;
        let pixels = (0..view.side_px).flat_map(|y| (0..view.side_px).map(move |x| view.middle_of(x, y)));
        let label = |at| excerpt.get(cell_of(at)).map_or(unmapped, |(topic, _)| shown_as[usize::from(topic)]);
        Some(pixels.map(label).collect())
    }
}
