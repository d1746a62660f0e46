//! A picture as a bag of words.

/// Added to every word's share, so that none is zero.
const SMOOTHING: f32 = 0.0001;
/// How many times its familiar share is added as well.
const FAMILIAR_WEIGHT: f32 = 60.0;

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
    /// The logarithm of the smoothed share, less what it would be if the word were absent.
    log: f32,
}

/// The mean of some histograms. Smoothing toward it makes more or less of a familiar word count for little, and a
/// strange word count in full. Without it the plain difference between sand and rock outweighs an animal.
#[derive(Debug, Clone, Default)]
pub(super) struct Familiar {
    sums: Vec<f32>,
    count: u32,
}

impl Familiar {
    pub fn add(&mut self, histogram: &Histogram) {
        let Some(last) = histogram.bins.last() else { return };
        self.sums.resize(self.sums.len().max(usize::from(last.id) + 1), 0.0);
        histogram.bins.iter().for_each(|bin| self.sums[usize::from(bin.id)] += bin.share);
        self.count += 1;
    }

    fn share(&self, id: u16) -> f32 {
        self.sums.get(usize::from(id)).map_or(0.0, |sum| sum / self.count as f32)
    }
}

impl Histogram {
    pub fn of(ids: impl IntoIterator<Item = u16>) -> Self {
        Self::counted(ids.into_iter().collect())
    }

    fn counted(mut ids: Vec<u16>) -> Self {
        ids.sort_unstable();
        let bin = |run: &[u16]| Bin { id: run[0], share: run.len() as f32 / ids.len() as f32, log: 0.0 };
        let mut histogram = Self { bins: ids.chunk_by(u16::eq).map(bin).collect() };
        histogram.smooth(&Familiar::default());
        histogram
    }

    /// Two histograms can be compared only if they were smoothed alike.
    pub(super) fn smooth(&mut self, familiar: &Familiar) {
        for bin in &mut self.bins {
            bin.log = (bin.share / (SMOOTHING + FAMILIAR_WEIGHT * familiar.share(bin.id))).ln_1p();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.bins.is_empty()
    }

    /// The symmetric Kullback-Leibler divergence (eq. 3) of the smoothed shares.
    ///
    /// The shares are not scaled back to a sum of one. That would only multiply every distance by a factor that depends
    /// on the vocabulary's size, and without it distances stay comparable while a vocabulary grows.
    pub fn distance(&self, other: &Self) -> f64 {
        let alone = |bin: &Bin| f64::from(bin.share * bin.log);
        let (mut ours, mut theirs, mut sum) = (self.bins.as_slice(), other.bins.as_slice(), 0.0);
        // Which id is lower cannot be predicted, so this multiplies where it could branch.
        while let ([a, ..], [b, ..]) = (ours, theirs) {
            let (take_a, take_b) = (u8::from(a.id <= b.id), u8::from(b.id <= a.id));
            let gap = |a: f32, b: f32| a * f32::from(take_a) - b * f32::from(take_b);
            sum += f64::from(gap(a.share, b.share) * gap(a.log, b.log));
            (ours, theirs) = (&ours[take_a.into()..], &theirs[take_b.into()..]);
        }
        ours.iter().chain(theirs).map(alone).fold(sum, |sum, term| sum + term)
    }
}
