//! The topics of a picture, pixel by pixel.

use image::{GrayImage, Luma};

use super::{CellKey, Rost, Settings, commonest};
use crate::words::Word;

/// The sampler settles into whatever it first finds, so it starts this often, and the best start goes on.
const STARTS: u64 = 4;
const SWEEPS_PER_START: usize = 100;
const FURTHER_SWEEPS: usize = 200;
/// The labels of this many last sweeps are added up, to average out the sampler's noise.
const SWEEPS_AVERAGED: usize = 20;
/// A large picture gets fewer sweeps, to keep to about this many samples.
const MOST_SAMPLES: usize = 400_000_000;

/// A picture cut into equal cells, at one time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Grid {
    pub columns: u32,
    pub rows: u32,
    pub time: i32,
}

impl Grid {
    /// With cells of about `cell_px` a side.
    pub fn over((width_px, height_px): (u32, u32), cell_px: u32) -> Self {
        let [columns, rows] = [width_px, height_px].map(|side_px| ((side_px + cell_px / 2) / cell_px.max(1)).max(1));
        Self { columns, rows, time: 0 }
    }

    /// Row by row.
    pub fn keys(self) -> impl Iterator<Item = CellKey> {
        (0..self.rows as i32).flat_map(move |row| (0..self.columns as i32).map(move |column| [column, row, self.time]))
    }

    /// An observation for [`Rost::observe`].
    pub fn sort(self, words: &[Word]) -> Vec<(CellKey, Vec<u16>)> {
        let mut cells: Vec<_> = self.keys().map(|key| (key, Vec::new())).collect();
        let index = |share: f32, count: u32| ((share * count as f32) as u32).min(count - 1);
        for word in words {
            cells[(index(word.y, self.rows) * self.columns + index(word.x, self.columns)) as usize].1.push(word.id);
        }
        cells
    }

    /// The commonest topic at each pixel, between the middles of the cells. `counts` has a list for each key.
    pub fn labels(self, counts: &[Vec<f32>], (width_px, height_px): (u32, u32)) -> GrayImage {
        let between = |pixel: u32, side_px: u32, count: u32| {
            let at = ((pixel as f32 + 0.5) / side_px as f32 * count as f32 - 0.5).clamp(0.0, (count - 1) as f32);
            [(at as u32, 1.0 - at.fract()), ((at as u32 + 1).min(count - 1), at.fract())]
        };
        let leaders: Vec<u8> = counts.iter().map(|counts| commonest(counts)).collect();
        GrayImage::from_fn(width_px, height_px, |x, y| {
            let (columns, rows) = (between(x, width_px, self.columns), between(y, height_px, self.rows));
            let corners = [0, 1, 2, 3].map(|corner| {
                let ((column, across), (row, down)) = (columns[corner % 2], rows[corner / 2]);
                ((row * self.columns + column) as usize, across * down)
            });
            let candidates = corners.map(|(cell, _)| leaders[cell]);
            if candidates == [candidates[0]; 4] {
                return Luma([candidates[0]]);
            }
            let count =
                |topic: u8| corners.iter().map(|&(cell, weight)| counts[cell][usize::from(topic)] * weight).sum();
            Luma([candidates[usize::from(commonest(&candidates.map(count)))]])
        })
    }
}

/// Fits topics to one picture's words, and labels its pixels. `progress` goes from 0 to 1.
pub fn label_picture(
    words: &[Word],
    vocabulary_len: usize,
    size_px: (u32, u32),
    cell_px: u32,
    settings: Settings,
    progress: &dyn Fn(f64),
) -> GrayImage {
    let grid = Grid::over(size_px, cell_px);
    let all_sweeps = STARTS as usize * SWEEPS_PER_START + FURTHER_SWEEPS;
    let effort = (MOST_SAMPLES as f64 / (all_sweeps * words.len()) as f64).min(1.0);
    let mut done = 0.0;
    let mut sweep = |model: &mut Rost, sweeps: usize| {
        for _ in 0..(sweeps as f64 * effort).ceil() as usize {
            model.sweep();
            done += 1.0 / (effort * all_sweeps as f64);
            progress(f64::min(done, 1.0));
        }
    };
    let mut start = |number: u64| {
        let mut model = Rost::new(
            vocabulary_len,
            Settings { seed: settings.seed.wrapping_mul(STARTS).wrapping_add(number), ..settings },
        );
        model.observe(grid.sort(words));
        sweep(&mut model, SWEEPS_PER_START);
        (model.perplexity(), model)
    };
    let first = start(0);
    let (_, mut model) = (1..STARTS).map(start).fold(first, |best, next| if next.0 < best.0 { next } else { best });
    sweep(&mut model, FURTHER_SWEEPS);

    let mut counts = vec![vec![0.0; model.totals().len()]; grid.keys().count()];
    for _ in 0..SWEEPS_AVERAGED {
        model.sweep();
        for (sums, key) in counts.iter_mut().zip(grid.keys()) {
            sums.iter_mut().zip(model.context(key)).for_each(|(sum, count)| *sum += count);
        }
    }
    grid.labels(&counts, size_px)
}
