//! The online vocabulary of Girdhar et al. (2011): it starts empty, and a feature unlike all its words becomes one.

use image::RgbImage;

use super::{
    ORB_WORDS, TEXTON_WORDS, Vocabulary, Word,
    codebook::{Codebook, Descriptor},
    describe::Features,
};
use crate::simd::Simd;

/// A feature further than this from every word is new: in squared steps for textons, and in bits for corners.
const TEXTON_REACH: u32 = 2000;
const CORNER_REACH: u32 = 56;

/// Words never move or change their numbers, so earlier histograms stay comparable with later ones.
///
/// It stops growing at the standard vocabulary's size.
#[derive(Debug, Clone)]
pub struct GrowingVocabulary(Vocabulary);

impl Default for GrowingVocabulary {
    fn default() -> Self {
        Self(Vocabulary { textons: Codebook::of([]), corners: Codebook::of([]) })
    }
}

impl GrowingVocabulary {
    /// As [`Vocabulary::words`], and learns from the frame.
    pub fn words(&mut self, frame: &RgbImage) -> Vec<Word> {
        let (Vocabulary { textons, corners }, simd) = (&mut self.0, Simd::best());
        Features::of_frame(frame).named(
            |texton| name_or_learn(textons, texton, TEXTON_REACH, TEXTON_WORDS, simd),
            |corner| name_or_learn(corners, corner, CORNER_REACH, ORB_WORDS, simd),
        )
    }

    /// How many textons and how many corners it has learnt.
    pub fn learnt(&self) -> (usize, usize) {
        self.0.learnt()
    }
}

fn name_or_learn<Entry: Descriptor<PARTS>, const PARTS: usize>(
    codebook: &mut Codebook<Entry, PARTS>,
    feature: &Entry,
    reach: u32,
    most: usize,
    simd: Simd,
) -> usize {
    let count = codebook.entries().len();
    match codebook.nearest(feature, simd) {
        Some((index, distance)) if distance <= reach || count == most => index,
        _ => {
            codebook.push(*feature);
            count
        }
    }
}
