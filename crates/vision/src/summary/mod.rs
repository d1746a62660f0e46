//! Online summaries: the few pictures that stand for all seen so far (Girdhar et al., 2011, section V).
//!
//! ```
//! # use leadline_vision::summary::{Histogram, Summary};
//! let mut summary = Summary::new(Some(2));
//! for (id, words) in (0..).zip([[1, 1, 2], [1, 2, 2], [7, 8, 9], [1, 1, 2]]) {
//!     summary.offer(id, Histogram::of(words));
//! }
//! assert!(summary.ids().contains(&2));
//! ```

mod histogram;

use histogram::Familiar;
pub use histogram::Histogram;

/// No summary holds more. A growing one that gets here goes on as one of fixed size.
pub const MAX_SIZE: usize = 100;

/// What came of offering a picture.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Offer {
    pub surprise: f64,
    /// What the surprise had to exceed. `None` while the summary is filling, and takes anything new.
    pub threshold: Option<f64>,
    pub picked: bool,
    /// The picture that made room.
    pub dropped: Option<i64>,
}

/// Only a pick changes it, so offering its picks again, in order, restores it exactly.
#[derive(Debug, Clone)]
pub struct Summary {
    size: Option<usize>,
    members: Vec<Member>,
    /// Of every pick so far, held or dropped. Empty in a growing summary.
    familiar: Familiar,
}

#[derive(Debug, Clone)]
struct Member {
    id: i64,
    histogram: Histogram,
    /// To each member in turn. That to itself is infinite.
    distances: Vec<f64>,
}

impl Member {
    /// Its surprise given the others.
    fn score(&self) -> f64 {
        least(self.distances.iter().copied())
    }

    /// The closest pair share a score, so the distance to the next nearest decides between them.
    fn worth(&self) -> [f64; 2] {
        let mut distances = self.distances.clone();
        distances.sort_by(f64::total_cmp);
        [distances[0], distances[1]]
    }
}

fn least(distances: impl Iterator<Item = f64>) -> f64 {
    distances.reduce(f64::min).unwrap_or(0.0)
}

impl Summary {
    /// Of 1 to [`MAX_SIZE`] pictures. With no size it grows with the variety that it sees.
    pub fn new(size: Option<usize>) -> Self {
        Self { size: size.map(|size| size.clamp(1, MAX_SIZE)), members: Vec::new(), familiar: Familiar::default() }
    }

    /// The distance to the nearest member (eq. 1). It is 0 if there is none, or if the picture has no words.
    pub fn surprise(&self, histogram: &Histogram) -> f64 {
        if histogram.is_empty() {
            return 0.0;
        }
        let mut smoothed = histogram.clone();
        smoothed.smooth(&self.familiar);
        least(self.members.iter().map(|member| member.histogram.distance(&smoothed)))
    }

    /// The mean of the members' scores (eq. 2). It needs two members.
    pub fn threshold(&self) -> Option<f64> {
        let count = self.members.len();
        (count >= 2).then(|| self.members.iter().map(Member::score).sum::<f64>() / count as f64)
    }

    /// The members, in the order in which they were offered.
    pub fn ids(&self) -> Vec<i64> {
        self.members.iter().map(|member| member.id).collect()
    }

    /// Picks a picture that is more surprising than the threshold, and drops the least surprising member if need be.
    ///
    /// A repeat of a member is never picked. A picture with no words is held only until there is a better one.
    pub fn offer(&mut self, id: i64, histogram: Histogram) -> Offer {
        let only_blank = self.members.first().is_some_and(|member| member.histogram.is_empty());
        let blank = (only_blank && !histogram.is_empty()).then(|| self.members.remove(0).id);
        let surprise = self.surprise(&histogram);
        let is_filling = self.members.len() < self.size.unwrap_or(2);
        let threshold = self.threshold().filter(|_| !is_filling);
        let picked = self.members.is_empty() || threshold.map_or(is_filling && surprise > 0.0, |bar| surprise > bar);
        if picked {
            self.add(id, histogram);
        }
        Offer { surprise, threshold, picked, dropped: blank.or_else(|| self.trim()) }
    }

    fn add(&mut self, id: i64, histogram: Histogram) {
        // Familiarity lowers the members' scores, and with no limit of size nearly every picture would be kept.
        if self.size.is_some() {
            self.familiar.add(&histogram);
        }
        self.members.push(Member { id, histogram, distances: Vec::new() });
        for index in 0..self.members.len() {
            let (earlier, rest) = self.members.split_at_mut(index);
            let member = &mut rest[0];
            member.histogram.smooth(&self.familiar);
            member.distances = earlier.iter().map(|other| other.histogram.distance(&member.histogram)).collect();
            earlier.iter_mut().zip(&member.distances).for_each(|(other, &distance)| other.distances.push(distance));
            member.distances.push(f64::INFINITY);
        }
    }

    fn trim(&mut self) -> Option<i64> {
        if self.members.len() <= self.size.unwrap_or(MAX_SIZE) {
            return None;
        }
        let worths = self.members.iter().map(Member::worth).enumerate();
        let (index, _) = worths.reduce(|worst, next| if next.1 < worst.1 { next } else { worst })?;
        for member in &mut self.members {
            member.distances.remove(index);
        }
        Some(self.members.remove(index).id)
    }
}
