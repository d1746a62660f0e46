//! A fixed vocabulary, and its file.
//!
//! The file is `LLWORDS`, a version byte, and then the textons and the corners: each a 32-bit little-endian count and
//! that many descriptors of 32 bytes. The version changes whenever features are measured differently.

use std::sync::LazyLock;

use image::RgbImage;

use super::{
    FIRST_ORB, ORB_WORDS, TEXTON_WORDS, Word,
    codebook::{Codebook, Descriptor},
    describe::Features,
    orb::Orb,
    texton::Texton,
};
use crate::{bytes::Reader, simd::Simd};

const MAGIC: &[u8] = b"LLWORDS";
const VERSION: u8 = 1;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum VocabularyError {
    #[error("it is not a vocabulary: make one with `leadline vocabulary`")]
    NotAVocabulary,
    #[error("the vocabulary is of version {0}, and this Leadline reads version {VERSION}: make it again")]
    Version(u8),
    #[error("the vocabulary is cut short or damaged: copy it or make it again")]
    Damaged,
    #[error("the pictures are too plain or too small to learn words from: give some with more detail")]
    TooPlain,
}

/// Names each feature by the nearest of those that it has learnt.
#[derive(Debug, Clone, PartialEq)]
pub struct Vocabulary {
    pub(super) textons: Codebook<Texton, 32>,
    pub(super) corners: Codebook<Orb, 8>,
}

impl Vocabulary {
    /// The one that ships in the binary. `leadline vocabulary -o standard.words` makes it.
    pub fn standard() -> &'static Self {
        static STANDARD: LazyLock<Vocabulary> = LazyLock::new(|| {
            Vocabulary::from_bytes(include_bytes!("standard.words")).expect("the built-in vocabulary is sound")
        });
        &STANDARD
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, VocabularyError> {
        let mut reader = Reader(bytes.strip_prefix(MAGIC).ok_or(VocabularyError::NotAVocabulary)?);
        match reader.take(u8::from_le_bytes) {
            Some(VERSION) | None => {}
            Some(other) => return Err(VocabularyError::Version(other)),
        }
        match (read(&mut reader, TEXTON_WORDS), read(&mut reader, ORB_WORDS)) {
            (Some(textons), Some(corners)) if reader.0.is_empty() => Ok(Self { textons, corners }),
            _ => Err(VocabularyError::Damaged),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [MAGIC, &[VERSION], &written(&self.textons), &written(&self.corners)].concat()
    }

    /// Every word's number is less than this.
    #[expect(clippy::len_without_is_empty, reason = "it is never empty")]
    pub fn len(&self) -> usize {
        FIRST_ORB + self.corners.entries().len()
    }

    /// How many textons and how many corners it has learnt.
    pub fn learnt(&self) -> (usize, usize) {
        (self.textons.entries().len(), self.corners.entries().len())
    }

    /// Up to about 1,000 words of each kind, whatever the frame's size. Black and burnt-out parts have none.
    pub fn words(&self, frame: &RgbImage) -> Vec<Word> {
        self.name(Features::of_frame(frame))
    }

    /// About one word for 100 pixels, at the picture's own scale. One of over 8 million pixels is reduced to that.
    pub fn dense_words(&self, picture: &RgbImage) -> Vec<Word> {
        self.name(Features::dense(picture))
    }

    fn name(&self, features: Features) -> Vec<Word> {
        let simd = Simd::best();
        features.named(
            |texton| self.textons.nearest(texton, simd).map_or(0, |(index, _)| index),
            |corner| self.corners.nearest(corner, simd).map_or(0, |(index, _)| index),
        )
    }
}

fn read<Entry: Descriptor<PARTS>, const PARTS: usize>(
    reader: &mut Reader,
    most: usize,
) -> Option<Codebook<Entry, PARTS>> {
    let count = reader.count().filter(|count| (1..=most).contains(count))?;
    Some(Codebook::of(reader.bytes(32 * count)?.as_chunks().0.iter().map(|&bytes| Entry::from_bytes(bytes))))
}

fn written<Entry: Descriptor<PARTS>, const PARTS: usize>(codebook: &Codebook<Entry, PARTS>) -> Vec<u8> {
    let entries = codebook.entries();
    (entries.len() as u32).to_le_bytes().into_iter().chain(entries.iter().flat_map(Entry::bytes)).collect()
}
