//! The behaviour `camera_curiosity`.

use leadline_planning::geodesy::heading_deg;
use leadline_protocol::Attention;
use leadline_vision::curiosity::{Gaze, Sight};

use super::{
    Explorer, Situation,
    lookout::{Finding, Lookout, Shot},
};
use crate::pilot::Workplace;

/// A winner must score this many times the frame's median. Otherwise noise would keep the vehicle dithering on bare ground.
const STANDS_OUT: f64 = 3.0;
/// Noise alone reaches this score while the model is young.
const NEVER_WORTH: f64 = 8.0;
/// This score is enough on ground that is rich all over.
const ALWAYS_WORTH: f64 = 12.0;
/// With no newer winner, it goes straight on after this run.
const LONGEST_CHASE_M: f64 = 3.0;

pub struct CameraCuriosity {
    seed: u64,
    lookout: Lookout<Gaze, Sight>,
    /// With the run at which it lapses.
    course_deg: Option<(f64, f64)>,
    attention: Option<Attention>,
}

impl CameraCuriosity {
    pub fn new(seed: u64, workplace: Workplace) -> Self {
        Self { seed, lookout: Lookout::new(workplace), course_deg: None, attention: None }
    }

    fn choose(&mut self, finding: &Finding<Sight>, &Situation { fix, fence, run_m, .. }: &Situation) {
        let Sight { cells, behind } = &finding.scores;
        let mut ranked: Vec<_> = cells.iter().chain(behind).enumerate().collect();
        ranked.sort_by(|(_, a), (_, b)| b.score.total_cmp(&a.score));
        let median = ranked.iter().filter(|(index, _)| *index < cells.len()).nth(cells.len() / 2);
        let least = (STANDS_OUT * median.map_or(1.0, |(_, cell)| cell.score)).clamp(NEVER_WORTH, ALWAYS_WORTH);
        let winner = ranked.iter().take_while(|(_, cell)| cell.score > least).find(|(_, cell)| fence.admits(cell.at));
        if let Some((_, cell)) = winner {
            self.course_deg = Some((heading_deg(cell.at - fix.position), run_m + LONGEST_CHASE_M));
        }
        let scores: Vec<_> = cells.iter().map(|cell| fence.admits(cell.at).then_some(cell.score)).collect();
        let chosen = winner.map(|(index, _)| *index).filter(|index| *index < cells.len());
        self.attention = Some(finding.attention(Gaze::GRID, &scores, chosen));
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
        self.lookout.gaze(shot, self.seed);
    }

    fn take_attention(&mut self) -> Option<Attention> {
        self.attention.take()
    }
}
