//! A TIFF's header and its one directory of tags, in little-endian TIFF 6.0 or BigTIFF.

pub const HEADER_BYTES: usize = 16;

pub enum Value {
    Text(String),
    Shorts(Vec<u16>),
    Long(u32),
    /// Places or lengths in the file, which are wider in a BigTIFF.
    Offsets(Vec<u64>),
    Doubles(Vec<f64>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Classic,
    Big,
}

impl Flavour {
    fn word(self, number: u64) -> Vec<u8> {
        number.to_le_bytes()[..if self == Self::Big { 8 } else { 4 }].to_vec()
    }

    /// Both are padded to one length, so that the flavour can be chosen last.
    pub fn header(self, directory_at: u64) -> Vec<u8> {
        let magic: &[u8] = if self == Self::Big { b"II\x2b\0\x08\0\0\0" } else { b"II\x2a\0" };
        let mut header = [magic, &self.word(directory_at)].concat();
        header.resize(HEADER_BYTES, 0);
        header
    }

    /// The directory and the values that do not fit in it, for an even place `at` in the file. Tags must ascend.
    pub fn directory(self, tags: &[(u16, Value)], at: u64) -> Vec<u8> {
        let word_bytes = self.word(0).len();
        let mut entries = self.word(tags.len() as u64);
        entries.truncate(if self == Self::Big { 8 } else { 2 });
        let overflow_at = at + (entries.len() + tags.len() * (4 + 2 * word_bytes) + word_bytes) as u64;
        let mut overflow = Vec::new();
        for (tag, value) in tags {
            let (kind, count, mut bytes) = self.encode(value);
            if bytes.len() > word_bytes {
                let place = self.word(overflow_at + overflow.len() as u64);
                overflow.append(&mut std::mem::replace(&mut bytes, place));
                overflow.resize(overflow.len().next_multiple_of(2), 0);
            }
            bytes.resize(word_bytes, 0);
            entries.extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &self.word(count as u64), &bytes].concat());
        }
        [entries, self.word(0), overflow].concat()
    }

    /// The type's code, the count and the bytes.
    fn encode(self, value: &Value) -> (u16, usize, Vec<u8>) {
        match value {
            Value::Text(text) => (2, text.len() + 1, [text.as_bytes(), &[0]].concat()),
            Value::Shorts(all) => (3, all.len(), all.iter().flat_map(|one| one.to_le_bytes()).collect()),
            Value::Long(one) => (4, 1, one.to_le_bytes().to_vec()),
            Value::Offsets(all) => (
                if self == Self::Big { 16 } else { 4 },
                all.len(),
                all.iter().flat_map(|&one| self.word(one)).collect(),
            ),
            Value::Doubles(all) => (12, all.len(), all.iter().flat_map(|one| one.to_le_bytes()).collect()),
        }
    }
}
