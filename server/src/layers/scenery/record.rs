//! The summary, and the record of how it came to be.

use leadline_protocol::{
    UnixMs,
    api::Stamp,
    habitat::{SummarySettings, SummaryStep, Surprise},
};
use leadline_vision::summary::{Histogram, Summary};
use serde::{Deserialize, Serialize};

use super::Read;

/// What happened when one frame was offered.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(from = "Row", into = "Row")]
pub(super) struct Note {
    pub offered: Surprise,
    pub threshold_after: Option<f64>,
    dropped: Option<i64>,
}

/// A note as it is stored. There is one for every frame, so it goes without names.
type Row = (i64, UnixMs, f64, Option<f64>, Option<f64>, bool, Option<i64>);

impl From<Row> for Note {
    fn from((frame, time_ms, surprise, threshold, threshold_after, picked, dropped): Row) -> Self {
        Self { offered: Surprise { frame, time_ms, surprise, threshold, picked }, threshold_after, dropped }
    }
}

impl From<Note> for Row {
    fn from(Note { offered, threshold_after, dropped }: Note) -> Self {
        let Surprise { frame, time_ms, surprise, threshold, picked } = offered;
        (frame, time_ms, surprise, threshold, threshold_after, picked, dropped)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Record {
    pub settings: SummarySettings,
    pub read: Read,
    notes: Vec<Note>,
    /// Only picks change a summary, so after a restart it is enough to offer those again.
    #[serde(skip)]
    summary: Option<Summary>,
    /// How many of the notes `summary` is up to.
    #[serde(skip)]
    recalled: usize,
}

impl Record {
    pub fn new(settings: SummarySettings) -> Self {
        Self { settings, ..Self::default() }
    }

    fn summary(&mut self) -> &mut Summary {
        self.summary.get_or_insert_with(|| Summary::new(self.settings.size.map(|size| size as usize)))
    }

    fn next_unrecalled(&self) -> Option<usize> {
        (self.recalled..self.notes.len()).find(|&index| self.notes[index].offered.picked)
    }

    /// A frame that must be given to [`Self::recall`] before any new one is offered.
    pub fn to_recall(&self) -> Option<i64> {
        self.next_unrecalled().map(|index| self.notes[index].offered.frame)
    }

    /// If it does not go as it did, as when a picture has been damaged since, the summary starts afresh.
    pub fn recall(&mut self, frame: i64, words: Histogram) {
        let Some(index) = self.next_unrecalled().filter(|_| self.to_recall() == Some(frame)) else { return };
        let offer = self.summary().offer(frame, words);
        self.recalled = index + 1;
        if !offer.picked || offer.dropped != self.notes[index].dropped {
            *self = Self::new(self.settings);
        }
    }

    /// A frame whose picture will not decode is passed over.
    pub fn offer(&mut self, stamp: &Stamp, words: Option<Histogram>) -> Option<Note> {
        self.read.pass(stamp.id);
        let offer = self.summary().offer(stamp.id, words?);
        let after = self.summary().threshold();
        let note =
            Note::from((stamp.id, stamp.time_ms, offer.surprise, offer.threshold, after, offer.picked, offer.dropped));
        self.notes.push(note);
        self.recalled = self.notes.len();
        Some(note)
    }

    /// The notes up to the first frame that was taken after a time. A backlog counts from when it arrived.
    pub fn until(&self, until_ms: Option<UnixMs>) -> &[Note] {
        let later = until_ms.and_then(|until_ms| self.notes.iter().position(|note| note.offered.time_ms > until_ms));
        &self.notes[..later.unwrap_or(self.notes.len())]
    }

    /// The picks that the summary held at a time, in order of time.
    pub fn held(&self, until_ms: Option<UnixMs>) -> Vec<Surprise> {
        let mut held = Vec::new();
        self.until(until_ms).iter().for_each(|note| note.apply(&mut held));
        held
    }

    pub fn history(&self, until_ms: Option<UnixMs>) -> Vec<SummaryStep> {
        let mut held = Vec::new();
        let step = |note: &Note| {
            note.apply(&mut held);
            let frames = held.iter().map(|pick| pick.frame).collect();
            SummaryStep { time_ms: note.offered.time_ms, picked: note.offered.frame, dropped: note.dropped, frames }
        };
        self.until(until_ms).iter().filter(|note| note.offered.picked).map(step).collect()
    }

    /// In order of time.
    pub fn surprises(&self, until_ms: Option<UnixMs>, limit: usize) -> Vec<Surprise> {
        let all = self.notes.iter().map(|note| note.offered);
        let mut all: Vec<_> = all.filter(|one| until_ms.is_none_or(|until_ms| one.time_ms <= until_ms)).collect();
        all.sort_by_key(|one| one.time_ms);
        thinned(all, limit)
    }
}

impl Note {
    fn apply(&self, held: &mut Vec<Surprise>) {
        if self.offered.picked {
            held.insert(held.partition_point(|pick| pick.time_ms <= self.offered.time_ms), self.offered);
            held.retain(|pick| Some(pick.frame) != self.dropped);
        }
    }
}

/// The picks, most surprising first if there is no room for all, and the peak of each even stretch of the rest.
fn thinned(all: Vec<Surprise>, limit: usize) -> Vec<Surprise> {
    if all.len() <= limit {
        return all;
    }
    let (mut kept, rest): (Vec<_>, Vec<_>) = all.into_iter().partition(|one| one.picked);
    kept.sort_by(|a, b| b.surprise.total_cmp(&a.surprise));
    kept.truncate(limit);
    if kept.len() < limit {
        let stretches = rest.chunks(rest.len().div_ceil(limit - kept.len()));
        kept.extend(stretches.filter_map(|stretch| stretch.iter().max_by(|a, b| a.surprise.total_cmp(&b.surprise))));
    }
    kept.sort_by_key(|one| (one.time_ms, one.frame));
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_picks_and_peaks_within_its_limit() {
        let one = |frame: i64| {
            let surprise = if frame == 777 { 9.0 } else { (frame % 7) as f64 };
            Surprise { frame, time_ms: frame, surprise, threshold: None, picked: frame % 250 == 0 }
        };
        let frames =
            |limit| -> Vec<i64> { thinned((0..1000).map(one).collect(), limit).iter().map(|one| one.frame).collect() };
        let kept = frames(20);
        assert!(kept.len() == 20 && kept.is_sorted(), "{kept:?}");
        assert!([0, 250, 500, 750, 777].iter().all(|frame| kept.contains(frame)), "{kept:?}");
        assert_eq!(frames(2), [250, 500]);
    }
}
