//! The behaviour `surprise`.

use leadline_protocol::Attention;
use leadline_vision::curiosity::{Surprise, Turn, middles};

use super::{
    Explorer, Situation,
    lookout::{Lookout, Shot},
};
use crate::pilot::Workplace;

/// The three sub-images ahead are the top row.
const GRID: [u32; 2] = [3, 2];
/// About the bearing of the sub-image to either side.
const TURN_DEG: f64 = 45.0;
/// With no newer frame, it goes straight on after this run.
const LONGEST_TURN_M: f64 = 3.0;

pub struct Surprised {
    lookout: Lookout<Surprise, [f64; 3]>,
    /// With the run at which it lapses.
    course_deg: Option<(f64, f64)>,
    attention: Option<Attention>,
}

impl Surprised {
    pub fn new(workplace: Workplace) -> Self {
        Self { lookout: Lookout::new(workplace), course_deg: None, attention: None }
    }
}

impl Explorer for Surprised {
    fn course_deg(&mut self, &Situation { fix, fence, run_m, .. }: &Situation) -> f64 {
        if let Some(finding) = self.lookout.take_finding() {
            let cells = middles(&finding.view.placement, GRID).enumerate();
            let scores: Vec<_> =
                cells.map(|(index, at)| finding.scores.get(index).copied().filter(|_| fence.admits(at))).collect();
            let (chosen, turn_deg) = match Turn::toward([0, 1, 2].map(|index| scores[index].unwrap_or(0.0))) {
                Turn::Left => (0, -TURN_DEG),
                Turn::Straight => (1, 0.0),
                Turn::Right => (2, TURN_DEG),
            };
            self.course_deg = Some((finding.view.heading_deg + turn_deg, run_m + LONGEST_TURN_M));
            self.attention = Some(finding.attention(GRID, &scores, scores[chosen].map(|_| chosen)));
        }
        self.course_deg.filter(|(_, until_m)| run_m < *until_m).map_or(fix.heading_deg, |(course_deg, _)| course_deg)
    }

    fn look(&mut self, shot: Shot) {
        self.lookout.look(shot, Surprise::default, |surprise, words, _| surprise.look(words));
    }

    fn take_attention(&mut self) -> Option<Attention> {
        self.attention.take()
    }
}
