//! Steering by surprise: Algorithm 1 of Girdhar et al. (2011).

use crate::summary::{Histogram, Summary};
use crate::words::Word;

const SUMMARY_SIZE: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Left,
    Straight,
    Right,
}

impl Turn {
    /// From the scores of the left, the middle and the right. A side must beat both of the others.
    pub fn toward([left, middle, right]: [f64; 3]) -> Self {
        if left > middle.max(right) {
            Self::Left
        } else if right > middle.max(left) {
            Self::Right
        } else {
            Self::Straight
        }
    }
}

/// A summary of the ground that has passed beneath the camera.
#[derive(Clone)]
pub struct Surprise {
    summary: Summary,
    frames: i64,
}

impl Default for Surprise {
    fn default() -> Self {
        Self { summary: Summary::new(Some(SUMMARY_SIZE)), frames: 0 }
    }
}

impl Surprise {
    /// Scores the top left, top middle and top right of a frame, then offers its centre to the summary. Each of the four
    /// is a third of the frame's width and half of its height.
    pub fn look(&mut self, words: &[Word]) -> [f64; 3] {
        let part = |column: u8, top: f32| {
            let within = |word: &&Word| ((3.0 * word.x) as u8).min(2) == column && (top..top + 0.5).contains(&word.y);
            Histogram::of(words.iter().filter(within).map(|word| word.id))
        };
        let scores = [0, 1, 2].map(|column| self.summary.surprise(&part(column, 0.0)));
        self.frames += 1;
        self.summary.offer(self.frames, part(1, 0.25));
        scores
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_turns_toward_what_is_new_ahead_and_not_for_what_is_astern() {
        let frame = |new_at: [f32; 2]| -> Vec<Word> {
            let word = |index: u16| {
                let (x, y) = ((f32::from(index % 30) + 0.5) / 30.0, (f32::from(index / 30) + 0.5) / 20.0);
                let is_new = (x - new_at[0]).hypot(y - new_at[1]) < 0.12;
                Word { id: index % 5 + if is_new { 100 } else { 0 }, x, y }
            };
            (0..600).map(word).collect()
        };
        let turn = |new_at: [f32; 2]| {
            let mut surprise = Surprise::default();
            surprise.look(&frame([9.0, 9.0]));
            Turn::toward(surprise.look(&frame(new_at)))
        };
        let turns = [[0.15, 0.2], [0.5, 0.2], [0.85, 0.2], [0.15, 0.8]].map(turn);
        assert_eq!(turns, [Turn::Left, Turn::Straight, Turn::Right, Turn::Straight]);
        assert!(Surprise::default().look(&[]).iter().all(|score| score.is_finite()));
    }
}
