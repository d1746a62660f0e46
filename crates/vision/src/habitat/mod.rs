//! The habitat map: a topic model whose cells are squares of seabed.

mod census;
mod draw;
mod stored;

use std::collections::BTreeMap;
use std::ops::Bound;

use nalgebra::Point2;

pub use self::census::{TopicCount, patch_picture};
pub use self::draw::{Style, View};
use crate::Placement;
use crate::topics::{Rost, Settings, commonest, topic_perplexity};
use crate::words::Word;

const CELLS_ACROSS_FRAME: f64 = 10.0;
/// Ground beyond this many cells is not mapped. Each takes about 80 bytes.
pub const MAX_CELLS: usize = 500_000;
/// A cell takes words from any view until it has this many, and then only from better views.
const ENOUGH_WORDS: f32 = 60.0;
const MOST_WORDS: f32 = 240.0;
/// A view is better when it is this much nearer to its picture's middle, in shares of the picture.
const BETTER_BY: f32 = 0.1;
const SAMPLES_PER_FRAME: usize = 120_000;
const SAMPLES_PER_NEW_WORD: usize = 60;
/// Older cells whose labels are read again with each frame, as the model moves on.
const RELABELLED_PER_FRAME: usize = 100;
const SETTLING_SAMPLES: usize = 8_000_000;
const SETTLING_SWEEPS: usize = 30;
/// A cell whose topics are this many nats less likely than is usual has a novelty of 1.
const FULL_NOVELTY_NATS: f64 = 2.5;
/// How many of a cell's topics are kept for comparing it with others.
const MIX: usize = 4;
/// Places that are like another are at least this many cells from it, and from each other.
const APART_CELLS: u32 = 6;

/// East and north, in cells from the origin.
pub type Cell = [i32; 2];

/// What is known of one cell.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Ground {
    pub topic: u8,
    /// That topic's share of the words in and around it.
    pub purity: f32,
    /// From 0 to 1, by how far its topic perplexity is above the map's own.
    pub novelty: f32,
    pub first_frame: i64,
    /// The frame that shows it nearest to its middle, and where.
    pub frame: i64,
    pub in_picture: [f32; 2],
}

#[derive(Debug, Clone, Copy, Default)]
struct Mapped {
    ground: Ground,
    /// Its commonest topics, each with its share in 255ths.
    mix: [[u8; 2]; MIX],
}

#[derive(Debug, Clone)]
pub struct HabitatMap {
    model: Rost,
    cell_m: f64,
    cells: BTreeMap<Cell, Mapped>,
    revision: u64,
    turn: usize,
}

fn off_centre([x, y]: [f32; 2]) -> f32 {
    (x - 0.5).hypot(y - 0.5)
}

fn are_apart(a: Cell, b: Cell) -> bool {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])) >= APART_CELLS
}

impl HabitatMap {
    pub fn new(vocabulary_len: usize, settings: Settings) -> Self {
        Self { model: Rost::new(vocabulary_len, settings), cell_m: 0.0, cells: BTreeMap::new(), revision: 0, turn: 0 }
    }

    /// Adds a frame's words at its place in metres east and north. The first frame sets the size of the cells.
    pub fn add(&mut self, frame: i64, placement: &Placement, words: &[Word]) {
        if self.cell_m == 0.0 {
            self.cell_m = placement.size().x / CELLS_ACROSS_FRAME;
        }
        let mut seen: BTreeMap<Cell, Vec<Word>> = BTreeMap::new();
        for word in words {
            let at = placement.to_ground(Point2::new(word.x, word.y).cast()) / self.cell_m;
            seen.entry([at.x.floor() as i32, at.y.floor() as i32]).or_default().push(*word);
        }
        let mut observation = Vec::new();
        for ([east, north], words) in seen {
            let middle = Point2::new(f64::from(east) + 0.5, f64::from(north) + 0.5) * self.cell_m;
            // A cell that the frame's edge only clips has too few words to go by.
            let Some(view) = placement.to_picture(middle).map(|at| [at.x as f32, at.y as f32]) else { continue };
            if self.takes_view([east, north], frame, view) {
                observation.push(([east, north, 0], words.iter().map(|word| word.id).collect::<Vec<_>>()));
            }
        }
        if observation.is_empty() {
            return;
        }
        let keys: Vec<_> = observation.iter().map(|(key, _)| *key).collect();
        let new_words: usize = observation.iter().map(|(_, words)| words.len()).sum();
        self.model.observe(observation);
        self.model.refine((SAMPLES_PER_NEW_WORD * new_words).min(SAMPLES_PER_FRAME));
        let older: Vec<_> =
            (self.turn..self.turn + RELABELLED_PER_FRAME).filter_map(|turn| self.model.key_in_turn(turn)).collect();
        self.turn += RELABELLED_PER_FRAME;
        self.relabel(keys.into_iter().chain(older));
    }

    /// Refines and labels all that the model holds. Early cells were labelled before it had seen the rest.
    pub fn settle(&mut self) {
        (0..).find(|&round| self.settle_round(round));
    }

    /// [`Self::settle`] in pieces, counted from 0. Returns whether this was the last.
    pub fn settle_round(&mut self, round: usize) -> bool {
        let words = self.model.bytes_held() / 3;
        if round < (SETTLING_SAMPLES / words.max(1)).min(SETTLING_SWEEPS) {
            self.model.sweep();
            return false;
        }
        let keys: Vec<_> = (0..self.model.turns()).filter_map(|turn| self.model.key_in_turn(turn)).collect();
        self.relabel(keys);
        true
    }

    /// Zero until there is a frame.
    pub fn cell_m(&self) -> f64 {
        self.cell_m
    }

    /// Changes whenever a cell may have.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn get(&self, cell: Cell) -> Option<Ground> {
        self.cells.get(&cell).map(|mapped| mapped.ground)
    }

    /// From west to east, and within that from south to north.
    pub fn cells(&self) -> impl Iterator<Item = (Cell, Ground)> {
        self.cells_after(None)
    }

    /// The rest of [`Self::cells`].
    pub fn cells_after(&self, last: Option<Cell>) -> impl Iterator<Item = (Cell, Ground)> {
        let rest = self.cells.range((last.map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded));
        rest.map(|(cell, mapped)| (*cell, mapped.ground))
    }

    /// The south-west and north-east cells of the box round the map.
    pub fn extent(&self) -> Option<[Cell; 2]> {
        let (east, north) = (self.cells.keys().map(|cell| cell[0]), self.cells.keys().map(|cell| cell[1]));
        Some([[east.clone().min()?, north.clone().min()?], [east.max()?, north.max()?]])
    }

    /// The places most like one cell, best first and well apart, each with the Bhattacharyya coefficient of its topics.
    pub fn similar(&self, to: Cell, most: usize) -> Vec<(Cell, f32)> {
        let Some(wanted) = self.cells.get(&to) else { return Vec::new() };
        let mut shares = [0.0; 256];
        wanted.mix.iter().for_each(|&[topic, share]| shares[usize::from(topic)] += f32::from(share) / 255.0);
        let likeness = |mapped: &Mapped| -> f32 {
            mapped
                .mix
                .iter()
                .map(|&[topic, share]| (shares[usize::from(topic)] * f32::from(share) / 255.0).sqrt())
                .sum()
        };
        let alike = self.cells.iter().map(|(cell, mapped)| (*cell, likeness(mapped).min(1.0)));
        let mut alike: Vec<_> = alike.filter(|&(_, likeness)| likeness > 0.0).collect();
        alike.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut found: Vec<(Cell, f32)> = Vec::new();
        for (cell, likeness) in alike {
            if found.len() < most && are_apart(cell, to) && found.iter().all(|&(other, _)| are_apart(cell, other)) {
                found.push((cell, likeness));
            }
        }
        found
    }

    /// Whether a cell wants a view's words. A vehicle that holds station must not drown the model in one place.
    fn takes_view(&mut self, cell: Cell, frame: i64, in_picture: [f32; 2]) -> bool {
        if self.cells.len() >= MAX_CELLS && !self.cells.contains_key(&cell) {
            return false;
        }
        let first = Ground { first_frame: frame, frame, in_picture, ..Ground::default() };
        let ground = &mut self.cells.entry(cell).or_insert(Mapped { ground: first, ..Mapped::default() }).ground;
        let is_better = off_centre(in_picture) + BETTER_BY <= off_centre(ground.in_picture);
        if is_better {
            (ground.frame, ground.in_picture) = (frame, in_picture);
        }
        let held: f32 = self.model.counts([cell[0], cell[1], 0]).unwrap_or_default().iter().sum();
        held < if is_better { MOST_WORDS } else { ENOUGH_WORDS }
    }

    fn relabel(&mut self, keys: impl IntoIterator<Item = [i32; 3]>) {
        let totals = self.model.totals();
        let usual_nats = topic_perplexity(totals, totals).ln();
        for key in keys {
            let (Some(own), Some(mapped)) = (self.model.counts(key), self.cells.get_mut(&[key[0], key[1]])) else {
                continue;
            };
            // Its own words count three times, so that a small thing is not lost among its neighbours.
            let mut counts = self.model.context(key);
            counts.iter_mut().zip(own).for_each(|(count, own)| *count += 2.0 * own);
            let (all, nats) = (counts.iter().sum::<f32>().max(1.0), topic_perplexity(own, totals).ln());
            let topic = commonest(&counts);
            (mapped.ground.topic, mapped.ground.purity) = (topic, counts[usize::from(topic)] / all);
            mapped.ground.novelty = ((nats - usual_nats) / FULL_NOVELTY_NATS).clamp(0.0, 1.0) as f32;
            mapped.mix = std::array::from_fn(|_| {
                let topic = commonest(&counts);
                [topic, (255.0 * std::mem::take(&mut counts[usize::from(topic)]) / all).round() as u8]
            });
        }
        self.revision += 1;
    }
}
