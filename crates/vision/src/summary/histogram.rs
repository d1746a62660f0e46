//! A picture as a bag of words.

/// Added to every word's share. It is a few words of a frame, so that chance meetings with rare words count for little.
const SMOOTHING: f64 = 0.002;

/// The share of each word that occurs. The default is a picture with no words.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Histogram {
    /// By rising id.
    bins: Vec<Bin>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Bin {
    id: u16,
    share: f32,
    /// The logarithm of the smoothed share, less that of an absent word.
    log: f32,
}

impl Histogram {
    pub fn of(ids: impl IntoIterator<Item = u16>) -> Self {
        Self::counted(ids.into_iter().collect())
    }

    fn counted(mut ids: Vec<u16>) -> Self {
        ids.sort_unstable();
        let bin = |run: &[u16]| {
            let share = run.len() as f64 / ids.len() as f64;
            Bin { id: run[0], share: share as f32, log: (share / SMOOTHING).ln_1p() as f32 }
        };
        Self { bins: ids.chunk_by(u16::eq).map(bin).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.bins.is_empty()
    }

    /// The symmetric Kullback-Leibler divergence (eq. 3) of the smoothed shares, from 0 to about 12.
    ///
    /// The shares are not scaled back to a sum of one. That would only multiply every distance by a factor that depends
    /// on the vocabulary's size, and without it distances stay comparable while a vocabulary grows.
    pub fn distance(&self, other: &Self) -> f64 {
        let alone = |bin: &Bin| f64::from(bin.share * bin.log);
        let (mut ours, mut theirs, mut sum) = (self.bins.as_slice(), other.bins.as_slice(), 0.0);
        while let ([a, after_a @ ..], [b, after_b @ ..]) = (ours, theirs) {
            let (term, rest) = match a.id.cmp(&b.id) {
                std::cmp::Ordering::Less => (alone(a), (after_a, theirs)),
                std::cmp::Ordering::Greater => (alone(b), (ours, after_b)),
                std::cmp::Ordering::Equal => (f64::from((a.share - b.share) * (a.log - b.log)), (after_a, after_b)),
            };
            (sum, (ours, theirs)) = (sum + term, rest);
        }
        ours.iter().chain(theirs).map(alone).fold(sum, |sum, term| sum + term)
    }
}
