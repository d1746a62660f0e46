//! A model as bytes. The format's version is its container's.
//!
//! In order: the settings; how many observations came before those held; each of those, as the cells that it was the
//! last to see, with their words and labels; and the counts of forgotten words.

use super::sampler::MAX_TOPICS;
use super::{Rost, Settings};
use crate::bytes::Reader;

impl Rost {
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let count = |out: &mut Vec<u8>, count: usize| out.extend((count as u32).to_le_bytes());
        let Settings { topics, alpha, beta, tau, most_words, seed } = self.settings;
        [self.model.vocabulary_len(), topics, most_words].into_iter().for_each(|number| count(out, number));
        out.extend([alpha, beta].into_iter().flat_map(f32::to_le_bytes));
        let earlier = self.observed - self.observations.len() as u64;
        out.extend([tau.to_bits(), seed, earlier].into_iter().flat_map(u64::to_le_bytes));

        count(out, self.observations.len());
        for (number, slots) in (earlier + 1..).zip(&self.observations) {
            let cells =
                slots.iter().map(|&slot| &self.cells.slots[slot as usize]).filter(|cell| cell.observed == number);
            count(out, cells.clone().count());
            for cell in cells {
                out.extend(cell.key.into_iter().flat_map(i32::to_le_bytes));
                count(out, cell.words.len());
                out.extend(cell.words.iter().flat_map(|word| word.to_le_bytes()));
                out.extend(&cell.topics);
            }
        }
        let forgotten = self.forgotten.iter().enumerate().filter(|(_, times)| **times > 0);
        count(out, forgotten.clone().count());
        for (index, times) in forgotten {
            out.extend(((index / self.model.stride) as u16).to_le_bytes());
            out.push((index % self.model.stride) as u8);
            out.extend(times.to_le_bytes());
        }
    }

    /// `None` for bytes that [`Self::write`] cannot have made.
    pub(crate) fn read(from: &mut Reader) -> Option<Self> {
        let (known, topics, most_words) = (from.count()?, from.count()?, from.count()?);
        let (alpha, beta) = (from.take(f32::from_le_bytes)?, from.take(f32::from_le_bytes)?);
        let (tau, seed, earlier) =
            (from.take(f64::from_le_bytes)?, from.take(u64::from_le_bytes)?, from.take(u64::from_le_bytes)?);
        let is_sound =
            known <= 1 << 16 && (1..=MAX_TOPICS).contains(&topics) && alpha > 0.0 && beta > 0.0 && earlier < 1 << 50;
        let mut rost = is_sound.then(|| Self::new(known, Settings { topics, alpha, beta, tau, most_words, seed }))?;
        rost.observed = earlier;
        let fits = |word: u16, topic: u8| usize::from(word) < known && usize::from(topic) < topics;

        for _ in 0..from.count()? {
            let count = from.count()?;
            let cell = |_| {
                let key =
                    [from.take(i32::from_le_bytes)?, from.take(i32::from_le_bytes)?, from.take(i32::from_le_bytes)?];
                let count = from.count()?;
                let words: Vec<u16> =
                    from.bytes(2 * count)?.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
                let labels = from.bytes(count)?.to_vec();
                words.iter().zip(&labels).all(|(&word, &topic)| fits(word, topic)).then_some((key, words, labels))
            };
            rost.observe_labelled((0..count).map(cell).collect::<Option<_>>()?);
        }
        for _ in 0..from.count()? {
            let (word, topic) = (from.take(u16::from_le_bytes)?, from.take(u8::from_le_bytes)?);
            let times = from.take(u32::from_le_bytes).filter(|&times| fits(word, topic) && times < 1 << 24)?;
            rost.model.add(word, topic, times as f32);
            rost.note_forgotten(word, topic, times);
        }
        Some(rost)
    }
}
