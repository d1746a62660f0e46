//! Makes JSON small without changing a byte of it, so a record that comes by radio is the very one in the outbox.
//!
//! Long decimals become their eight bytes. The rest is deflated against a primer and the lane's last message, so what
//! has not changed costs almost nothing.

use std::io::{Read, Write};

use flate2::{Compression, read::DeflateDecoder, write::DeflateEncoder};

pub const MOST_TEXT_BYTES: usize = 64 << 10;
const MOST_REMEMBERED_BYTES: usize = 16 << 10;
/// Goes before a float. JSON never holds it.
const MARK: u8 = 1;
const SHORTEST_FLOAT_LETTERS: usize = 10;
/// Part of the format: to change it takes a new version.
const PRIMER: &str = include_str!("primer.txt");

/// Each end of a lane has one, and both must see the same messages in the same order.
#[derive(Default)]
pub struct Squeezer {
    last: Vec<u8>,
}

impl Squeezer {
    /// `None` if it would take over `most_bytes`. Such a text is forgotten.
    pub fn squeeze(&mut self, text: &str, most_bytes: usize) -> Option<Vec<u8>> {
        if text.len() > MOST_TEXT_BYTES || text.as_bytes().contains(&MARK) {
            return None;
        }
        let folded = fold_floats(text);
        // Not every deflater takes a preset dictionary, but all can be fed one and have that output thrown away.
        let mut deflater = DeflateEncoder::new(Vec::new(), Compression::best());
        deflater.write_all(&self.dictionary()).and_then(|()| deflater.flush()).ok()?;
        let start = deflater.get_ref().len();
        deflater.write_all(&folded).ok()?;
        let squeezed = deflater.finish().ok()?.split_off(start);
        (squeezed.len() <= most_bytes).then(|| {
            self.remember(folded);
            squeezed
        })
    }

    pub fn expand(&mut self, squeezed: &[u8]) -> Option<String> {
        let dictionary = self.dictionary();
        let length = dictionary.len() as u16;
        let stream = [&[0][..], &length.to_le_bytes(), &(!length).to_le_bytes(), &dictionary, squeezed].concat();
        let (mut inflated, most_bytes) = (Vec::new(), dictionary.len() + MOST_TEXT_BYTES);
        DeflateDecoder::new(stream.as_slice()).take(most_bytes as u64 + 1).read_to_end(&mut inflated).ok()?;
        let folded = inflated.get(dictionary.len()..).filter(|_| inflated.len() <= most_bytes)?.to_vec();
        let text = unfold_floats(&folded);
        self.remember(folded);
        text
    }

    fn dictionary(&self) -> Vec<u8> {
        // A checkout may have changed the file's line ends.
        PRIMER.lines().flat_map(str::bytes).chain(self.last.iter().copied()).collect()
    }

    fn remember(&mut self, mut folded: Vec<u8>) {
        folded.truncate(MOST_REMEMBERED_BYTES);
        self.last = folded;
    }
}

/// The shortest decimal that gives the float back, with no exponent. Only what is spelled so is folded.
fn spelling(float: f64) -> String {
    float.to_string()
}

fn fold_floats(text: &str) -> Vec<u8> {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || matches!(byte, b'.' | b'-');
    let mut folded = Vec::new();
    for run in text.as_bytes().chunk_by(|one, next| is_numeric(one) == is_numeric(next)) {
        let is_long_decimal = run.len() >= SHORTEST_FLOAT_LETTERS && is_numeric(&run[0]) && run.contains(&b'.');
        let float = is_long_decimal.then(|| str::from_utf8(run).ok()?.parse::<f64>().ok()).flatten();
        match float.filter(|float| spelling(*float).as_bytes() == run) {
            Some(float) => folded.extend([MARK].into_iter().chain(float.to_be_bytes())),
            None => folded.extend_from_slice(run),
        }
    }
    folded
}

fn unfold_floats(mut folded: &[u8]) -> Option<String> {
    let mut text = Vec::new();
    while let Some(mark) = folded.iter().position(|&byte| byte == MARK) {
        let (float, rest) = folded[mark + 1..].split_first_chunk()?;
        text.extend_from_slice(&folded[..mark]);
        text.extend_from_slice(spelling(f64::from_be_bytes(*float)).as_bytes());
        folded = rest;
    }
    text.extend_from_slice(folded);
    String::from_utf8(text).ok()
}
