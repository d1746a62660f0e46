//! A note of how far the outbox had got, overwritten in place and never synced.
//!
//! Nothing is lost without it. It saves sending acknowledged records again after a restart, and it keeps a number from
//! being used twice when the disk damages the newest record.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;

use super::Numbers;

pub const FILE_NAME: &str = "bookmark";
const MOST_RANGES: usize = 250;
const FILE_BYTES: usize = 4096;

pub struct Bookmark {
    pub stream: u64,
    pub next_seq: u64,
    /// No record outside these ranges and below `next_seq` is still owed.
    pub owed: Numbers,
}

pub fn write(mut file: &File, stream: u64, next_seq: u64, owed: &Numbers) -> io::Result<()> {
    let mut words = vec![stream, next_seq];
    words.extend(owed.ranges().take(MOST_RANGES).flatten());
    if let [_, _, .., last] = words.as_mut_slice() {
        // The last range stretches over those that there is no room for.
        *last = owed.last().unwrap_or(*last);
    }
    let mut bytes: Vec<u8> = words.into_iter().flat_map(u64::to_le_bytes).collect();
    bytes.resize(FILE_BYTES - 4, 0);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    file.rewind()?;
    file.write_all(&bytes)
}

pub fn read(folder: &Path) -> Option<Bookmark> {
    let bytes = fs::read(folder.join(FILE_NAME)).ok().filter(|bytes| bytes.len() == FILE_BYTES)?;
    let (body, checksum) = bytes.split_last_chunk()?;
    if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
        return None;
    }
    let words: Vec<u64> = body.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
    let (&[stream, next_seq], ranges) = words.as_chunks().0.split_first()?;
    let mut owed = Numbers::default();
    ranges.iter().filter(|[first, _]| *first > 0).for_each(|&range| owed.insert(range));
    Some(Bookmark { stream, next_seq, owed })
}
