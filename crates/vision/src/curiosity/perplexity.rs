//! Topic perplexity along a path over a map: equations 6 and 7 of Girdhar and Dudek (2014).

use super::Cell;
use crate::topics::{Rost, Settings, topic_perplexity};

/// The topic model of a walker that learns one cell at a time, and can peek at others.
#[derive(Debug, Clone)]
pub struct Curiosity {
    model: Rost,
}

impl Curiosity {
    pub fn new(vocabulary_len: usize, seed: u64) -> Self {
        Self { model: Rost::new(vocabulary_len, Settings { seed, ..Settings::default() }) }
    }

    /// Learns the cell that it stands on, with this many draws.
    pub fn visit(&mut self, [column, row]: Cell, words: Vec<u16>, draws: usize) {
        self.model.observe([([column, row, 0], words)]);
        self.model.refine(draws);
    }

    /// The topic perplexity of a cell's words, against all that has been visited. They are not learnt.
    pub fn peek(&mut self, [column, row]: Cell, words: &[u16]) -> f64 {
        let counts = self.model.infer([column, row, 0], words);
        topic_perplexity(&counts, self.model.totals())
    }
}
