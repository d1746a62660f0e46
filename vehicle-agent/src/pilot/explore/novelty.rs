//! The state variable `surprise`.

use leadline_protocol::UnixMs;
use leadline_vision::summary::{Histogram, Summary};

use super::lookout::{Lookout, Shot, View};
use crate::{drivers::Exposure, pilot::Workplace};

const SUMMARY_SIZE: usize = 8;
/// Until then, everything is new.
const LEARNING_FRAMES: i64 = 20;

pub struct Novelty {
    lookout: Lookout<(Summary, i64), f64>,
    surprise: f64,
}

impl Novelty {
    pub fn new(workplace: Workplace) -> Self {
        Self { lookout: Lookout::new(workplace), surprise: 0.0 }
    }

    pub(super) fn look(&mut self, exposure: Exposure, view: View, time_ms: UnixMs) -> Exposure {
        let (shot, exposure) = Shot::share(exposure, view, time_ms);
        self.lookout.look(
            shot,
            || (Summary::new(Some(SUMMARY_SIZE)), 0),
            |(summary, seen), words, _| {
                *seen += 1;
                let offer = summary.offer(*seen, Histogram::of(words.iter().map(|word| word.id)));
                let threshold = offer.threshold.filter(|threshold| *threshold > 0.0 && *seen > LEARNING_FRAMES);
                threshold.map_or(0.0, |threshold| offer.surprise / threshold)
            },
        );
        exposure
    }

    /// Of the last frame, as a multiple of the summary's threshold.
    pub fn surprise(&mut self) -> f64 {
        self.surprise = self.lookout.take_finding().map_or(self.surprise, |finding| finding.scores);
        self.surprise
    }
}
