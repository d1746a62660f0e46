//! Learns a vocabulary from pictures, by k-means.

use std::collections::HashSet;

use image::RgbImage;
use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_pcg::Pcg64Mcg;

use super::{
    ORB_WORDS, TEXTON_WORDS, Vocabulary, VocabularyError,
    codebook::{Codebook, Descriptor},
    describe::Features,
    orb::Orb,
    texton::Texton,
};
use crate::simd::Simd;

/// Of each kind. It bounds time and memory however many pictures there are.
const MOST_SAMPLES: usize = 80_000;
const ROUNDS: usize = 8;

/// The same pictures in the same order give the same vocabulary.
#[derive(Default)]
pub struct Training {
    textons: Sample<Texton>,
    corners: Sample<Orb>,
}

impl Training {
    /// Takes a picture's features as a frame's, and a large one's at its own scale too.
    pub fn add(&mut self, picture: &RgbImage) {
        let is_large = picture.width().min(picture.height()) > 480;
        for features in
            [Some(Features::of_frame(picture)), is_large.then(|| Features::dense(picture))].into_iter().flatten()
        {
            features.textons.into_iter().for_each(|(_, texton)| self.textons.offer(texton));
            features.corners.into_iter().for_each(|(_, corner)| self.corners.offer(corner));
        }
    }

    /// Few pictures may give fewer words than usual. `progress` goes from 0 to 1.
    pub fn finish(self, progress: &dyn Fn(f64)) -> Result<Vocabulary, VocabularyError> {
        if self.textons.kept.is_empty() || self.corners.kept.is_empty() {
            return Err(VocabularyError::TooPlain);
        }
        Ok(Vocabulary {
            textons: cluster(self.textons, TEXTON_WORDS, &|share| progress(share / 2.0)),
            corners: cluster(self.corners, ORB_WORDS, &|share| progress(0.5 + share / 2.0)),
        })
    }
}

/// An even sample of all that it is offered.
struct Sample<Entry> {
    kept: Vec<Entry>,
    offered: u64,
    random: Pcg64Mcg,
}

impl<Entry> Default for Sample<Entry> {
    fn default() -> Self {
        Self { kept: Vec::new(), offered: 0, random: Pcg64Mcg::seed_from_u64(0) }
    }
}

impl<Entry> Sample<Entry> {
    fn offer(&mut self, entry: Entry) {
        self.offered += 1;
        if self.kept.len() < MOST_SAMPLES {
            self.kept.push(entry);
        } else if let Some(slot) = self.kept.get_mut(self.random.random_range(0..self.offered) as usize) {
            *slot = entry;
        }
    }
}

fn cluster<Entry: Descriptor<PARTS>, const PARTS: usize>(
    Sample { mut kept, mut random, .. }: Sample<Entry>,
    words: usize,
    progress: &dyn Fn(f64),
) -> Codebook<Entry, PARTS> {
    kept.shuffle(&mut random);
    let (mut seen, simd) = (HashSet::new(), Simd::best());
    let mut codebook = Codebook::of(kept.iter().copied().filter(|entry| seen.insert(entry.bytes())).take(words));
    for round in 1..=ROUNDS {
        let mut clusters = vec![Vec::new(); codebook.entries().len()];
        for entry in &kept {
            clusters[codebook.nearest(entry, simd).map_or(0, |(index, _)| index)].push(*entry);
        }
        let moved =
            |(members, &old): (&Vec<Entry>, &Entry)| if members.is_empty() { old } else { Entry::centre(members) };
        codebook = Codebook::of(clusters.iter().zip(codebook.entries()).map(moved));
        progress(round as f64 / ROUNDS as f64);
    }
    codebook
}
