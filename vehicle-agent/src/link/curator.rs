//! Picks the most novel of the pictures that the link had no room for, so that they can go ahead of the rest.

use leadline_protocol::wire;
use leadline_vision::summary::{Histogram, Summary};
use leadline_vision::{picture, words::Vocabulary};

use crate::outbox::Parcel;

const SUMMARY_SIZE: usize = 8;

pub struct Curator {
    summary: Summary,
}

impl Default for Curator {
    fn default() -> Self {
        Self { summary: Summary::new(Some(SUMMARY_SIZE)) }
    }
}

impl Curator {
    /// The numbers of the summary's pictures, if this one has joined them. It is slow: give it a thread.
    pub fn look(&mut self, parcel: &Parcel) -> Option<Vec<u64>> {
        let (_, picture) = wire::decode_frame(parcel.bytes()).ok()?;
        let words = Vocabulary::standard().words(&picture::decode(picture).ok()?);
        let offer = self.summary.offer(parcel.seq as i64, Histogram::of(words.iter().map(|word| word.id)));
        let members: Vec<u64> = self.summary.ids().into_iter().map(|id| id as u64).collect();
        (offer.picked && members.contains(&parcel.seq)).then_some(members)
    }
}
