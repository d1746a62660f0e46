//! Real-time online spatiotemporal topic modelling (Girdhar and Dudek, 2014).

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::cells::{CellKey, Cells};
use super::sampler::{Context, MAX_TOPICS, WordTopics};
use crate::simd::Simd;

/// The counts of words that are held and of those forgotten must stay exact in a float, below 2²⁴ together.
const MOST_WORDS: usize = 7_000_000;
/// A word takes 3 bytes. A cell takes as much as this many words, and two more for each topic.
const CELL_WORDS: usize = 60;
const OBSERVATION_WORDS: usize = 16;
/// How often the temporary labels of [`Rost::infer`] are drawn.
const INFERENCE_ROUNDS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// From 1 to 256.
    pub topics: usize,
    /// The smaller, the fewer topics a neighbourhood has.
    pub alpha: f32,
    /// The smaller, the fewer words a topic has.
    pub beta: f32,
    /// The share of refinement that goes to the newest observation.
    pub tau: f64,
    /// Memory is bounded at 3 bytes for each of these, which covers the cells too. At most 7 million.
    pub most_words: usize,
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { topics: 64, alpha: 0.1, beta: 0.1, tau: 0.5, most_words: 4_000_000, seed: 0 }
    }
}

/// A topic model whose documents are neighbourhoods of cells.
///
/// ```
/// # use leadline_vision::topics::{Rost, Settings, commonest};
/// let mut model = Rost::new(4, Settings { topics: 2, ..Settings::default() });
/// model.observe([([0, 0, 0], [0, 1].repeat(20)), ([5, 0, 0], [2, 3].repeat(20))]);
/// model.refine(10_000);
/// assert_ne!(model.counts([0, 0, 0]).map(commonest), model.counts([5, 0, 0]).map(commonest));
/// ```
#[derive(Debug, Clone)]
pub struct Rost {
    pub(super) settings: Settings,
    pub(super) model: WordTopics,
    pub(super) cells: Cells,
    /// The part of the model's counts whose words are no longer held.
    pub(super) forgotten: Vec<u32>,
    forgotten_words: usize,
    /// The slots of each observation that is held, oldest first.
    pub(super) observations: VecDeque<Vec<u32>>,
    /// How many there have ever been.
    pub(super) observed: u64,
    /// The memory in use, in words.
    load: usize,
    context: Box<Context>,
    random: Pcg64Mcg,
}

impl Rost {
    pub fn new(vocabulary_len: usize, settings: Settings) -> Self {
        let (topics, most_words) = (settings.topics.clamp(1, MAX_TOPICS), settings.most_words.min(MOST_WORDS));
        let model = WordTopics::new(vocabulary_len.max(1), topics, settings.alpha, settings.beta);
        Self {
            settings: Settings { topics, most_words, ..settings },
            forgotten: vec![0; model.counts.len()],
            forgotten_words: 0,
            model,
            cells: Cells::default(),
            observations: VecDeque::new(),
            observed: 0,
            load: 0,
            context: Box::new(Context::new(Simd::best())),
            random: Pcg64Mcg::seed_from_u64(settings.seed),
        }
    }

    /// Adds one observation, with random labels. Words for a cell that exists are added to it, and words that are not
    /// in the vocabulary are passed over. Past the bound on memory, the cells seen longest ago are forgotten.
    pub fn observe(&mut self, cells: impl IntoIterator<Item = (CellKey, Vec<u16>)>) {
        let (known, topics) = (self.model.vocabulary_len(), self.settings.topics);
        let label = |(key, mut words): (CellKey, Vec<u16>)| {
            words.retain(|&word| usize::from(word) < known);
            let labels = words.iter().map(|_| self.random.random_range(0..topics) as u8).collect();
            (key, words, labels)
        };
        let labelled: Vec<_> = cells.into_iter().map(label).collect();
        self.observe_labelled(labelled);
        while self.load > self.settings.most_words && self.observations.len() > 1 {
            self.forget_oldest();
        }
    }

    pub(super) fn observe_labelled(&mut self, cells: Vec<(CellKey, Vec<u16>, Vec<u8>)>) {
        self.observed += 1;
        let mut slots = Vec::with_capacity(cells.len());
        for (key, words, topics) in cells {
            let (slot, cell_load) = (self.cells.slot(key, self.settings.topics), self.cell_load());
            let cell = &mut self.cells.slots[slot as usize];
            self.load += words.len() + if cell.observed == 0 { cell_load } else { 0 };
            slots.extend((cell.observed != self.observed).then_some(slot));
            cell.observed = self.observed;
            for (&word, &topic) in words.iter().zip(&topics) {
                self.model.add(word, topic, 1.0);
                cell.counts[usize::from(topic)] += 1.0;
            }
            cell.words.reserve_exact(words.len());
            cell.topics.reserve_exact(words.len());
            cell.words.extend(words);
            cell.topics.extend(topics);
        }
        self.load += OBSERVATION_WORDS + 2 * slots.len();
        self.observations.push_back(slots);
    }

    /// Draws new labels for about this many words. With probability tau a cell comes from the newest observation, and
    /// otherwise from one that is picked in proportion to its timestamp.
    pub fn refine(&mut self, words: usize) {
        let Some(newest) = self.observations.len().checked_sub(1) else { return };
        let (first, last) = ((self.observed - newest as u64 - 1) as f64, self.observed as f64);
        let mut done = 0;
        while done < words {
            let age = if self.random.random::<f64>() < self.settings.tau {
                newest
            } else {
                let timestamp = (first * first + self.random.random::<f64>() * (last * last - first * first)).sqrt();
                ((timestamp - first) as usize).min(newest)
            };
            let slots = &self.observations[age];
            let slot = slots.get(self.random.random_range(0..slots.len().max(1))).copied();
            // Even a cell with no words takes time.
            done += 4 + slot.map_or(0, |slot| self.resample(slot as usize));
        }
    }

    /// Draws a new label for every word.
    pub fn sweep(&mut self) {
        for slot in 0..self.cells.slots.len() {
            self.resample(slot);
        }
    }

    /// The words of each topic in a cell.
    pub fn counts(&self, key: CellKey) -> Option<&[f32]> {
        self.cells.get(key).map(|cell| &cell.counts[..])
    }

    /// The words of each topic in a cell and its neighbours.
    pub fn context(&self, key: CellKey) -> Vec<f32> {
        let mut sums = vec![0.0; self.settings.topics];
        self.cells.sum_counts(self.counts(key).unwrap_or_default(), self.cells.neighbours_of(key), &mut sums);
        sums
    }

    /// The words of each topic in the whole model.
    pub fn totals(&self) -> &[f32] {
        &self.model.totals[..self.settings.topics]
    }

    /// Labels some words as if they were in a cell, and counts the topics. They are not added to the model.
    pub fn infer(&mut self, key: CellKey, words: &[u16]) -> Vec<f32> {
        let around = self.context(key);
        let Self { model, context, random, .. } = self;
        context.counts[..around.len()].copy_from_slice(&around);
        context.weigh(model);
        let mut labels: Vec<_> = words
            .iter()
            .filter(|&&word| usize::from(word) < model.vocabulary_len())
            .map(|&word| (word, None))
            .collect();
        Simd::best().run(
            #[inline(always)]
            || {
                for _ in 0..INFERENCE_ROUNDS {
                    for (word, label) in &mut labels {
                        if let Some(topic) = *label {
                            context.add(model, topic, -1.0);
                        }
                        let topic = *label.insert(model.draw(*word, context, random));
                        context.add(model, topic, 1.0);
                    }
                }
            },
        );
        context.counts.iter().zip(around).map(|(with, without)| with - without).collect()
    }

    /// How badly the model predicts some words in a cell: as if each were one of this many. It is 1 for no words.
    pub fn word_perplexity(&self, key: CellKey, words: &[u16]) -> f64 {
        let WordTopics { alpha, beta, all_beta, .. } = self.model;
        let around = self.context(key);
        let all: f32 = around.iter().map(|count| count + alpha).sum();
        let weights: Vec<f32> =
            around.iter().zip(self.totals()).map(|(count, total)| (count + alpha) / all / (total + all_beta)).collect();
        let known = words.iter().filter(|&&word| usize::from(word) < self.model.vocabulary_len());
        let chance = |&word: &u16| {
            self.model.row(word).iter().zip(&weights).map(|(count, weight)| (count + beta) * weight).sum::<f32>()
        };
        (-known.clone().map(|word| f64::from(chance(word)).ln()).sum::<f64>() / known.count().max(1) as f64).exp()
    }

    /// [`Self::word_perplexity`] over all the words that are held.
    pub fn perplexity(&self) -> f64 {
        let cells = || self.cells.slots.iter().filter(|cell| !cell.words.is_empty());
        let logs: f64 =
            cells().map(|cell| self.word_perplexity(cell.key, &cell.words).ln() * cell.words.len() as f64).sum();
        (logs / cells().map(|cell| cell.words.len()).sum::<usize>().max(1) as f64).exp()
    }

    /// The cell in a slot, for going through them all a few at a time. Slots past the last start again.
    pub fn key_in_turn(&self, turn: usize) -> Option<CellKey> {
        let cell = &self.cells.slots[turn.checked_rem(self.cells.slots.len())?];
        (cell.observed > 0).then_some(cell.key)
    }

    /// One round of [`Self::key_in_turn`].
    pub fn turns(&self) -> usize {
        self.cells.slots.len()
    }

    /// The memory that words and cells take. The model's two tables come on top, and do not grow.
    pub fn bytes_held(&self) -> usize {
        3 * self.load
    }

    fn resample(&mut self, slot: usize) -> usize {
        let Self { model, cells, context, random, .. } = self;
        Simd::best().run(
            #[inline(always)]
            || {
                let cell = &cells.slots[slot];
                cells.sum_counts(&cell.counts, cell.neighbours, &mut context.counts[..model.topics]);
                let cell = &mut cells.slots[slot];
                cell.counts.iter_mut().zip(&context.counts).for_each(|(own, all)| *own -= all);
                model.resample(&cell.words, &mut cell.topics, context, random);
                cell.counts.iter_mut().zip(&context.counts).for_each(|(own, all)| *own += all);
                cell.words.len()
            },
        )
    }

    fn cell_load(&self) -> usize {
        CELL_WORDS + 2 * self.settings.topics
    }

    /// Its words stay in the model's counts, so that a topic keeps its meaning long after its ground is left.
    fn forget_oldest(&mut self) {
        let number = self.observed + 1 - self.observations.len() as u64;
        let slots = self.observations.pop_front().unwrap_or_default();
        self.load -= OBSERVATION_WORDS + 2 * slots.len();
        for slot in slots {
            if self.cells.slots[slot as usize].observed == number {
                let cell = self.cells.remove(slot);
                self.load -= self.cell_load() + cell.words.len();
                cell.words.iter().zip(&cell.topics).for_each(|(&word, &topic)| self.note_forgotten(word, topic, 1));
            }
        }
        if self.forgotten_words > self.settings.most_words {
            self.fade();
        }
    }

    pub(super) fn note_forgotten(&mut self, word: u16, topic: u8, count: u32) {
        self.forgotten[usize::from(word) * self.model.stride + usize::from(topic)] += count;
        self.forgotten_words += count as usize;
    }

    /// Halves what is remembered of forgotten words, so that the counts stay bounded.
    fn fade(&mut self) {
        for (index, count) in self.forgotten.iter_mut().enumerate().filter(|(_, count)| **count > 0) {
            let faded = (*count + u32::from(self.random.random::<bool>())) / 2;
            *count -= faded;
            self.forgotten_words -= faded as usize;
            self.model.add((index / self.model.stride) as u16, (index % self.model.stride) as u8, -(faded as f32));
        }
    }
}
