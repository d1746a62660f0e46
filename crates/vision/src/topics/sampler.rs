//! The collapsed Gibbs sampler: equation 4 of Girdhar and Dudek (2014), over sixteen topics at a time.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

pub const LANES: usize = 16;
/// Topics are numbered by a byte.
pub const MAX_TOPICS: usize = 256;

/// How often each word has been given each topic. Floats hold the counts exactly, and need no conversion.
#[derive(Debug, Clone)]
pub struct WordTopics {
    pub topics: usize,
    /// `topics`, rounded up to whole vectors.
    pub stride: usize,
    /// A row for each word.
    pub counts: Vec<f32>,
    pub totals: Vec<f32>,
    pub alpha: f32,
    pub beta: f32,
    /// Beta, summed over the vocabulary.
    pub all_beta: f32,
}

impl WordTopics {
    pub fn new(vocabulary_len: usize, topics: usize, alpha: f32, beta: f32) -> Self {
        let stride = topics.next_multiple_of(LANES);
        let (counts, totals) = (vec![0.0; vocabulary_len * stride], vec![0.0; stride]);
        Self { topics, stride, counts, totals, alpha, beta, all_beta: beta * vocabulary_len as f32 }
    }

    pub fn vocabulary_len(&self) -> usize {
        self.counts.len() / self.stride
    }

    #[inline(always)]
    pub fn row(&self, word: u16) -> &[f32] {
        &self.counts[usize::from(word) * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn add(&mut self, word: u16, topic: u8, count: f32) {
        self.counts[usize::from(word) * self.stride + usize::from(topic)] += count;
        self.totals[usize::from(topic)] += count;
    }

    /// Gives each word of a cell a new topic. `context` counts the topics of the cell and its neighbours.
    #[inline(always)]
    pub fn resample(&mut self, words: &[u16], topics: &mut [u8], context: &mut Context, random: &mut Pcg64Mcg) {
        context.weigh(self);
        for (&word, topic) in words.iter().zip(topics) {
            self.add(word, *topic, -1.0);
            context.add(self, *topic, -1.0);
            *topic = self.draw(word, context, random);
            self.add(word, *topic, 1.0);
            context.add(self, *topic, 1.0);
        }
    }

    /// First picks a lane by the lanes' sums, then a topic within it, so only one short sum runs across a vector.
    #[inline(always)]
    pub fn draw(&self, word: u16, context: &mut Context, random: &mut Pcg64Mcg) -> u8 {
        let (counts, weights) = (self.row(word).as_chunks::<LANES>().0, context.weights.as_chunks::<LANES>().0);
        let mut sums = [0.0; LANES];
        for ((counts, weights), running) in counts.iter().zip(weights).zip(&mut context.running) {
            for lane in 0..LANES {
                sums[lane] += (counts[lane] + self.beta) * weights[lane];
            }
            *running = sums;
        }
        let ends = add_shifted::<8>(add_shifted::<4>(add_shifted::<2>(add_shifted::<1>(sums))));
        let target = (random.next_u32() >> 8) as f32 / (1 << 24) as f32 * ends[LANES - 1];
        let lane =
            ends.iter().fold(0_u32, |passed, &end| passed.wrapping_add(u32::from(end <= target))) as usize % LANES;
        let within = target - (ends[lane] - sums[lane]);
        let earlier = &context.running[..counts.len() - 1];
        let block =
            earlier.iter().fold(0_usize, |passed, running| passed.wrapping_add(usize::from(running[lane] <= within)));
        // Rounding could carry it into the padding.
        (block * LANES + lane).min(self.topics - 1) as u8
    }
}

/// One step of a running sum across a vector.
#[inline(always)]
fn add_shifted<const BY: usize>(values: [f32; LANES]) -> [f32; LANES] {
    let (mut shifted, mut sums) = ([0.0; LANES], [0.0; LANES]);
    shifted[BY..].copy_from_slice(&values[..LANES - BY]);
    for lane in 0..LANES {
        sums[lane] = values[lane] + shifted[lane];
    }
    sums
}

/// The topics in a cell's neighbourhood.
#[derive(Debug, Clone)]
pub struct Context {
    pub counts: [f32; MAX_TOPICS],
    /// All of equation 4 that does not depend on the word. Zero past the last topic.
    weights: [f32; MAX_TOPICS],
    running: [[f32; LANES]; MAX_TOPICS / LANES],
}

impl Default for Context {
    fn default() -> Self {
        Self { counts: [0.0; MAX_TOPICS], weights: [0.0; MAX_TOPICS], running: Default::default() }
    }
}

impl Context {
    /// Call it once the counts are set.
    #[inline(always)]
    pub fn weigh(&mut self, model: &WordTopics) {
        for ((weight, count), total) in self.weights.iter_mut().zip(&self.counts).zip(&model.totals[..model.topics]) {
            *weight = (count + model.alpha) / (total + model.all_beta);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, model: &WordTopics, topic: u8, count: f32) {
        let topic = usize::from(topic);
        self.counts[topic] += count;
        self.weights[topic] = (self.counts[topic] + model.alpha) / (model.totals[topic] + model.all_beta);
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::simd::Simd;

    #[test]
    fn every_instruction_set_draws_the_same_topics_and_they_follow_equation_4() {
        const DRAWS: usize = 200_000;
        for topics in [1, 5, 16, 37, 64, 256] {
            let mut random = Pcg64Mcg::seed_from_u64(topics as u64);
            let (mut model, mut context) = (WordTopics::new(20, topics, 0.1, 0.3), Context::default());
            for topic in 0..topics {
                (0..20).for_each(|word| model.add(word, topic as u8, random.random_range(0..6_u8).pow(2).into()));
                context.counts[topic] = random.random_range(0..4_u8).pow(2).into();
            }
            // Word 7's chances, from the counts without it.
            let chance = |topic: usize| {
                let (of_word, total) = (f64::from(model.row(7)[topic]), f64::from(model.totals[topic]));
                (of_word + 0.3) / (total + 20.0 * 0.3) * (f64::from(context.counts[topic]) + 0.1)
            };
            let chances: Vec<f64> = (0..topics).map(chance).collect();
            model.add(7, 0, 1.0);
            context.counts[0] += 1.0;

            let tally = |simd: Simd| {
                let (mut model, mut context, mut random) = (model.clone(), context.clone(), random.clone());
                let (mut topic, mut tally) = ([0], vec![0.0; topics]);
                for _ in 0..DRAWS {
                    simd.run(
                        #[inline(always)]
                        || model.resample(&[7], &mut topic, &mut context, &mut random),
                    );
                    tally[usize::from(topic[0])] += 1.0;
                }
                tally
            };
            let found = tally(Simd::PORTABLE);
            assert!(Simd::available().skip(1).all(|simd| tally(simd) == found));
            let expected = chances.iter().map(|chance| DRAWS as f64 * chance / chances.iter().sum::<f64>());
            let chi_squared: f64 =
                expected.zip(found).map(|(expected, found)| (found - expected).powi(2) / expected).sum();
            let freedom = (topics - 1) as f64;
            assert!(chi_squared <= freedom + 4.0 * (2.0 * freedom).sqrt(), "{chi_squared} with {topics} topics");
        }
    }
}
