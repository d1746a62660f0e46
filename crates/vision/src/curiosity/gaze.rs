//! Curiosity in a camera's frames: section VI B of Girdhar and Dudek (2014).

use std::collections::VecDeque;

use nalgebra::Point2;

use crate::Placement;
use crate::topics::{Grid, Rost, Settings, topic_perplexity};
use crate::words::Word;

/// Each frame buys this many draws for each of its words.
const DRAWS_PER_WORD: usize = 20;
/// About 300 frames.
const MOST_WORDS: usize = 1_000_000;
/// What is left of the history of topics after each frame.
const DECAY: f32 = 0.995;
/// What is left of a place's score after each frame that does not show it.
const OUT_OF_SIGHT_DECAY: f64 = 0.98;
const MOST_PLACES: usize = 1_000;

/// A cell of a frame, by where its middle lies on the ground.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scored {
    pub at: Point2<f64>,
    pub score: f64,
}

/// Topic perplexities, after one frame.
#[derive(Debug, Clone, PartialEq)]
pub struct Sight {
    /// Of [`Gaze::GRID`], row by row.
    pub cells: Vec<Scored>,
    /// Cells of earlier frames that have passed out of view. Their scores fade.
    pub behind: Vec<Scored>,
}

#[derive(Debug, Clone)]
struct Place {
    at: Point2<f64>,
    counts: Vec<f32>,
    weight: f64,
}

/// A topic model that learns from each frame, and the topics that it has lately met.
///
/// The paper's camera looks ahead, and keeps far things in view. One that looks down loses whatever it runs over, so
/// this remembers the topics of the ground just behind it.
#[derive(Debug, Clone)]
pub struct Gaze {
    model: Rost,
    history: Vec<f32>,
    places: VecDeque<Place>,
    frames: i32,
}

impl Gaze {
    /// Columns and rows.
    pub const GRID: [u32; 2] = [8, 4];

    pub fn new(vocabulary_len: usize, seed: u64) -> Self {
        let settings = Settings { most_words: MOST_WORDS, seed, ..Settings::default() };
        let history = vec![0.0; settings.topics];
        Self { model: Rost::new(vocabulary_len, settings), history, places: VecDeque::new(), frames: 0 }
    }

    /// Learns a frame, and scores it against the frames so far. Those fade, so what it has left grows new again.
    pub fn look(&mut self, words: &[Word], placement: &Placement) -> Sight {
        self.frames = self.frames.wrapping_add(1);
        let grid = Grid { columns: Self::GRID[0], rows: Self::GRID[1], time: self.frames };
        self.model.observe(grid.sort(words));
        self.model.refine(DRAWS_PER_WORD * words.len());

        self.places.retain(|place| placement.to_picture(place.at).is_none());
        self.places.drain(..self.places.len().saturating_sub(MOST_PLACES));
        self.places.iter_mut().for_each(|place| place.weight *= OUT_OF_SIGHT_DECAY);
        self.history.iter_mut().for_each(|seen| *seen *= DECAY);
        let behind = self.places.len();
        for (key, at) in grid.keys().zip(middles(placement, Self::GRID)) {
            let counts = self.model.counts(key).unwrap_or_default().to_vec();
            self.history.iter_mut().zip(&counts).for_each(|(seen, count)| *seen += count);
            self.places.push_back(Place { at, counts, weight: 1.0 });
        }
        let score = |place: &Place| Scored {
            at: place.at,
            score: place.weight * topic_perplexity(&place.counts, &self.history),
        };
        let mut behind_and_cells = self.places.iter().map(score);
        Sight { behind: behind_and_cells.by_ref().take(behind).collect(), cells: behind_and_cells.collect() }
    }
}

/// Where the middle of each cell of a grid over a picture lies, row by row.
pub fn middles(placement: &Placement, [columns, rows]: [u32; 2]) -> impl Iterator<Item = Point2<f64>> {
    let middle = |index: u32, count: u32| (f64::from(index) + 0.5) / f64::from(count);
    (0..columns * rows).map(move |cell| {
        placement.to_ground(Point2::new(middle(cell % columns, columns), middle(cell / columns, rows)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn placed(east: f64) -> Placement {
        Placement::from_corners([(0.0, 4.0), (8.0, 4.0), (8.0, 0.0), (0.0, 0.0)].map(|(x, y)| Point2::new(x + east, y)))
            .unwrap()
    }

    /// Five kinds of word all over, but for five others in one cell.
    fn frame(odd_cell: u16) -> Vec<Word> {
        let word = |index: u16| {
            let cell = index / 50;
            let (x, y) = ((f32::from(cell % 8) + 0.5) / 8.0, (f32::from(cell / 8) + 0.5) / 4.0);
            Word { id: index % 5 + if cell == odd_cell { 50 } else { 0 }, x, y }
        };
        (0..32 * 50).map(word).collect()
    }

    #[test]
    fn new_words_score_highest_in_view_and_then_behind() {
        let best = |cells: &[Scored]| *cells.iter().max_by(|a, b| a.score.total_cmp(&b.score)).unwrap();
        let mut gaze = Gaze::new(100, 1);
        for _ in 0..20 {
            gaze.look(&frame(99), &placed(0.0));
        }
        let sight = gaze.look(&frame(13), &placed(0.0));
        assert!(sight.behind.is_empty() && (best(&sight.cells).at - Point2::new(5.5, 2.5)).norm() < 1e-9);
        let later = gaze.look(&frame(99), &placed(20.0));
        assert_eq!(best(&later.behind).at, best(&sight.cells).at);
        assert!(best(&later.behind).score > 2.0 * best(&later.cells).score);
    }

    #[test]
    fn a_frame_with_no_words_scores_one_all_over() {
        assert!(Gaze::new(100, 1).look(&[], &placed(0.0)).cells.iter().all(|cell| cell.score == 1.0));
    }
}
