//! Visual words: small features of a picture, each named by a number (Girdhar and Dudek, 2014).
//!
//! There are three kinds: colours, Gabor textons and ORB corners. Their numbers run in that order.
//!
//! ```
//! # use leadline_vision::words::{Vocabulary, dead_leaves};
//! let vocabulary = Vocabulary::standard();
//! let words = vocabulary.words(&dead_leaves(1));
//! assert!(words.len() > 2000 && words.iter().all(|word| usize::from(word.id) < vocabulary.len()));
//! ```

mod codebook;
mod colour;
mod describe;
mod growing;
mod lab;
mod leaves;
mod orb;
mod texton;
mod training;
mod vocabulary;

pub use growing::GrowingVocabulary;
pub use leaves::dead_leaves;
pub use training::Training;
pub use vocabulary::{Vocabulary, VocabularyError};

const TEXTON_WORDS: usize = 1000;
const ORB_WORDS: usize = 5000;
const FIRST_TEXTON: usize = colour::WORDS;
const FIRST_ORB: usize = FIRST_TEXTON + TEXTON_WORDS;

/// One feature, and where it is: from 0 to 1, across and down from the top left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Word {
    pub id: u16,
    pub x: f32,
    pub y: f32,
}

/// As in a [`Word`].
type Place = [f32; 2];
