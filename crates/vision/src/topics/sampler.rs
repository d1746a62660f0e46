//! The collapsed Gibbs sampler: equation 4 of Girdhar and Dudek (2014), over eight topics at a time.

use std::hint::select_unpredictable;

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::lottery::{LANES, Lottery, Row, set};
use crate::simd::Simd;

/// Topics are numbered by a byte.
pub const MAX_TOPICS: usize = 256;
const USUAL_STRIDE: usize = 64;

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
        // With the usual number of topics known to the compiler, every loop over them is unrolled.
        match self.stride {
            USUAL_STRIDE => self.resample_rows(USUAL_STRIDE, words, topics, context, random),
            stride => self.resample_rows(stride, words, topics, context, random),
        }
    }

    /// A draw takes long, so each starts before the last word's new topic is counted. That count only adds to one
    /// topic's chance, and a second, short draw between the addition and the rest makes the result exact.
    #[inline(always)]
    fn resample_rows(
        &mut self,
        stride: usize,
        words: &[u16],
        topics: &mut [u8],
        context: &mut Context,
        random: &mut Pcg64Mcg,
    ) {
        let Self { alpha, beta, all_beta, .. } = *self;
        let Context { counts: around, weights, lottery } = context;
        let (counts, totals, last_topic) = (&mut self.counts[..], &mut self.totals[..stride], self.topics - 1);
        let mut tally = Tally { counts, totals, around, weights, alpha, all_beta };
        let mut uncounted: Option<(usize, usize)> = None;
        for (&word, topic) in words.iter().zip(topics) {
            let (start, [first, second]) = (usize::from(word) * stride, uniforms(random));
            tally.add(start, usize::from(*topic), -1.0);
            let row = Row { counts: &tally.counts[start..][..stride], beta, weights: tally.weights };
            let (mut drawn, all) = lottery.draw(row, first);
            // Rounding could carry it into the padding.
            drawn = drawn.min(last_topic);
            if let Some((its_start, its_topic)) = uncounted {
                let before = (tally.counts[start + its_topic] + beta) * tally.weights[its_topic];
                let weight = tally.add(its_start, its_topic, 1.0);
                let added = (tally.counts[start + its_topic] + beta) * weight - before;
                drawn = select_unpredictable(second * (all + added) < added, its_topic, drawn);
            }
            (*topic, uncounted) = (drawn as u8, Some((start, drawn)));
        }
        if let Some((start, topic)) = uncounted {
            tally.add(start, topic, 1.0);
        }
    }

    #[inline(always)]
    pub fn draw(&self, word: u16, context: &mut Context, random: &mut Pcg64Mcg) -> u8 {
        let row = Row { counts: self.row(word), beta: self.beta, weights: &context.weights };
        context.lottery.draw(row, uniforms(random)[0]).0.min(self.topics - 1) as u8
    }
}

/// All that changes with one word's topic.
struct Tally<'a> {
    counts: &'a mut [f32],
    totals: &'a mut [f32],
    around: &'a mut [f32],
    weights: &'a mut [f32],
    alpha: f32,
    all_beta: f32,
}

impl Tally<'_> {
    /// `start` is where the word's counts begin. Returns the topic's new weight.
    #[inline(always)]
    fn add(&mut self, start: usize, topic: usize, count: f32) -> f32 {
        let (around, total) = (self.around[topic] + count, self.totals[topic] + count);
        let weight = (around + self.alpha) / (total + self.all_beta);
        set(self.weights, topic, weight);
        set(self.counts, start + topic, self.counts[start + topic] + count);
        (self.around[topic], self.totals[topic]) = (around, total);
        weight
    }
}

#[inline(always)]
fn uniforms(random: &mut Pcg64Mcg) -> [f32; 2] {
    let (bits, scale) = (random.next_u64(), 1.0 / (1 << 24) as f32);
    [(bits >> 40) as f32 * scale, (bits & 0xff_ffff) as f32 * scale]
}

/// The topics in a cell's neighbourhood.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub struct Context {
    pub counts: [f32; MAX_TOPICS],
    /// All of equation 4 that does not depend on the word. Zero past the last topic.
    weights: [f32; MAX_TOPICS],
    lottery: Lottery,
}

impl Context {
    pub fn new(simd: Simd) -> Self {
        Self { counts: [0.0; MAX_TOPICS], weights: [0.0; MAX_TOPICS], lottery: Lottery::new(simd) }
    }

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
        set(&mut self.weights, topic, (self.counts[topic] + model.alpha) / (model.totals[topic] + model.all_beta));
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn every_instruction_set_draws_the_same_topics_and_they_follow_equation_4() {
        const DRAWS: usize = 200_000;
        for topics in [1, 5, 16, 37, 64, 256] {
            let mut random = Pcg64Mcg::seed_from_u64(topics as u64);
            let (mut model, mut context) = (WordTopics::new(20, topics, 0.1, 0.3), Context::new(Simd::PORTABLE));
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
                context.lottery = Lottery::new(simd);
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

    #[test]
    fn a_word_is_drawn_knowing_the_new_topic_of_the_word_before_it() {
        const DRAWS: f64 = 100_000.0;
        for words in [[0, 1], [1, 1]] {
            let (mut model, mut context) = (WordTopics::new(2, 3, 0.2, 0.3), Context::new(Simd::best()));
            let mut random = Pcg64Mcg::seed_from_u64(1);
            model.add(1, 2, 2.0);
            words.iter().for_each(|&word| model.add(word, 0, 1.0));
            // Equation 4 for one word, given the other's topic.
            let chance = |word: u16, topic: u8, other: (u16, u8)| {
                let weigh = |topic: u8| {
                    let (outside, near) = (if topic == 2 { 2.0 } else { 0.0 }, f64::from(other.1 == topic));
                    let of_word = outside * f64::from(word) + f64::from(other == (word, topic));
                    (of_word + 0.3) / (outside + near + 0.6) * (near + 0.2)
                };
                weigh(topic) / (0..3).map(weigh).sum::<f64>()
            };
            let mut tally = [[0.0; 3]; 3];
            for _ in 0..DRAWS as usize {
                let mut topics = [0, 0];
                context.counts[..3].copy_from_slice(&[2.0, 0.0, 0.0]);
                model.clone().resample(&words, &mut topics, &mut context, &mut random);
                tally[usize::from(topics[0])][usize::from(topics[1])] += 1.0;
            }
            for (first, second) in (0..9).map(|pair| (pair / 3, pair % 3)) {
                let expected =
                    DRAWS * chance(words[0], first, (words[1], 0)) * chance(words[1], second, (words[0], first));
                let found = tally[usize::from(first)][usize::from(second)];
                assert!((found - expected).abs() < 4.0 * expected.sqrt(), "{found} against {expected}");
            }
        }
    }
}
