//! Topic perplexity along a path: equations 6 and 7 of Girdhar and Dudek (2014).

use super::Cell;
use crate::topics::{Rost, Settings, topic_perplexity};

/// Each observation buys this many draws for each of its words.
const DRAWS_PER_WORD: usize = 20;
/// About 300 frames.
const MOST_WORDS: usize = 1_000_000;

/// A topic model that learns as it goes, and the topics that it has met.
#[derive(Debug, Clone)]
pub struct Curiosity {
    model: Rost,
    history: Vec<f32>,
    frames: i32,
}

impl Curiosity {
    pub fn new(vocabulary_len: usize, seed: u64) -> Self {
        let settings = Settings { most_words: MOST_WORDS, seed, ..Settings::default() };
        Self { model: Rost::new(vocabulary_len, settings), history: vec![0.0; settings.topics], frames: 0 }
    }

    /// For a walker that sees one cell at a time: learns the cell that it stands on, with this many draws.
    pub fn visit(&mut self, [column, row]: Cell, words: Vec<u16>, draws: usize) {
        self.model.observe([([column, row, 0], words)]);
        self.model.refine(draws);
    }

    /// The topic perplexity of a cell's words, against all that has been visited. They are not learnt.
    pub fn peek(&mut self, [column, row]: Cell, words: &[u16]) -> f64 {
        let counts = self.model.infer([column, row, 0], words);
        topic_perplexity(&counts, self.model.totals())
    }

    /// For a camera: learns the cells of a frame, and gives the topic perplexity of each against the frames so far.
    /// First those fade to `decay` of their weight, so that what has not been seen for a while is new again.
    pub fn look(&mut self, cells: Vec<(Cell, Vec<u16>)>, decay: f32) -> Vec<f64> {
        self.frames = self.frames.wrapping_add(1);
        let keys: Vec<_> = cells.iter().map(|([column, row], _)| [*column, *row, self.frames]).collect();
        let words: usize = cells.iter().map(|(_, words)| words.len()).sum();
        self.model.observe(keys.iter().copied().zip(cells.into_iter().map(|(_, words)| words)));
        self.model.refine(DRAWS_PER_WORD * words);

        let counts = || keys.iter().map(|&key| self.model.counts(key).unwrap_or_default());
        self.history.iter_mut().for_each(|seen| *seen *= decay);
        counts().for_each(|counts| self.history.iter_mut().zip(counts).for_each(|(seen, count)| *seen += count));
        counts().map(|counts| topic_perplexity(counts, &self.history)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_of_new_words_is_the_most_perplexing_and_empty_cells_are_the_least() {
        let frame = |odd: i32| {
            let words = |column: i32| (0..100).map(|word| word % 10 + if column == odd { 50 } else { 0 }).collect();
            (0..8).map(|column| ([column, 0], words(column))).collect()
        };
        let mut curiosity = Curiosity::new(100, 1);
        for _ in 0..20 {
            curiosity.look(frame(-1), 0.99);
        }
        let scores = curiosity.look(frame(5), 0.99);
        assert!((0..8).all(|column| column == 5 || scores[5] > 2.0 * scores[column]), "{scores:?}");
        assert_eq!(curiosity.look(vec![([0, 0], Vec::new())], 0.99), [1.0]);
        assert!(curiosity.look(Vec::new(), 0.99).is_empty());
    }
}
