//! The behaviour `camera_curiosity`.

use leadline_planning::{Point, geodesy::heading_deg};
use leadline_protocol::Attention;
use leadline_vision::{
    curiosity::Curiosity,
    topics::Grid,
    words::{Vocabulary, Word},
};

use super::{
    Explorer, Situation,
    lookout::{Finding, Lookout, Shot},
};
use crate::pilot::Workplace;

pub const GRID: [u32; 2] = [8, 4];
/// What is left of the history of topics after each frame.
const DECAY: f32 = 0.995;
/// What is left of a winner's score after each frame that does not show its place.
const OUT_OF_SIGHT_DECAY: f64 = 0.95;
/// With no newer frame, it goes straight on after this run.
const LONGEST_CHASE_M: f64 = 10.0;

/// The place of a winning cell, which stays in the contest while it is out of sight. A hull that needs room to turn
/// would otherwise lose whatever it runs over.
#[derive(Clone, Copy)]
struct Winner {
    at: Point,
    score: f64,
}

pub struct CameraCuriosity {
    seed: u64,
    lookout: Lookout<Curiosity, Vec<f64>>,
    winner: Option<Winner>,
    /// With the run at which it lapses.
    course_deg: Option<(f64, f64)>,
    attention: Option<Attention>,
}

impl CameraCuriosity {
    pub fn new(seed: u64, workplace: Workplace) -> Self {
        Self { seed, lookout: Lookout::new(workplace), winner: None, course_deg: None, attention: None }
    }

    fn choose(&mut self, finding: &Finding<Vec<f64>>, situation: &Situation) {
        let cells: Vec<_> = (finding.view.cells(GRID).zip(&finding.scores))
            .map(|(at, &score)| situation.fence.admits(at).then_some(Winner { at, score }))
            .collect();
        let unseen = self.winner.filter(|winner| !finding.view.shows(winner.at));
        let unseen = unseen.map(|Winner { at, score }| (None, Winner { at, score: score * OUT_OF_SIGHT_DECAY }));
        // Of equals the last wins, so a blank picture draws it ahead.
        let seen = cells.iter().enumerate().rev().filter_map(|(index, cell)| Some((Some(index), (*cell)?)));
        let best = unseen.into_iter().chain(seen).max_by(|(_, a), (_, b)| a.score.total_cmp(&b.score));
        self.winner = best.map(|(_, winner)| winner);
        self.course_deg = self
            .winner
            .map(|winner| (heading_deg(winner.at - situation.fix.position), situation.run_m + LONGEST_CHASE_M));
        let scores: Vec<_> = cells.iter().map(|cell| cell.map(|cell| cell.score)).collect();
        self.attention = Some(finding.attention(GRID, &scores, best.and_then(|(index, _)| index)));
    }
}

impl Explorer for CameraCuriosity {
    fn course_deg(&mut self, situation: &Situation) -> f64 {
        if let Some(finding) = self.lookout.take_finding() {
            self.choose(&finding, situation);
        }
        let fresh = self.course_deg.filter(|(_, until_m)| situation.run_m < *until_m);
        fresh.map_or(situation.fix.heading_deg, |(course_deg, _)| course_deg)
    }

    fn look(&mut self, shot: Shot) {
        let seed = self.seed;
        let fresh = move || Curiosity::new(Vocabulary::standard().len(), seed);
        self.lookout.look(shot, fresh, score_cells);
    }

    fn take_attention(&mut self) -> Option<Attention> {
        self.attention.take()
    }
}

/// The topic perplexity of each cell of [`GRID`], row by row.
pub fn score_cells(curiosity: &mut Curiosity, words: &[Word]) -> Vec<f64> {
    let cells = Grid { columns: GRID[0], rows: GRID[1], time: 0 }.sort(words);
    curiosity.look(cells.into_iter().map(|([column, row, _], words)| ([column, row], words)).collect(), DECAY)
}
