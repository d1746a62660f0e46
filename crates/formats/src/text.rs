//! Bytes to text, however the file was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::FormatError;

/// DOS programs end a text file with this character.
const END_OF_FILE_MARK: char = '\u{1a}';

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    /// What had to be assumed, as sentences.
    pub notes: Vec<String>,
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. Anything else is read as Windows-1252, with a note.
///
/// The error names no file: add that with [`FormatError::in_file`].
pub fn decode(bytes: &[u8]) -> Result<Decoded, FormatError> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]) else {
        return Err(FormatError::new(
            "",
            "",
            format!("the text is not valid {}; save it again as UTF-8", encoding.name()),
        ));
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', END_OF_FILE_MARK]);
    if text.contains('\0') {
        return Err(FormatError::new("", "", "this is not a text file, or it is in UTF-32; save it as UTF-8 text"));
    }
    let assumed = "The file is not UTF-8, so it was read as Windows-1252. Check any accented letters.";
    let notes = Vec::from_iter((encoding == WINDOWS_1252).then(|| assumed.to_owned()));
    Ok(Decoded { text: text.to_owned(), notes })
}

/// Our formats are mostly ASCII, so unmarked UTF-16 shows as a zero in every other byte.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes.as_chunks::<2>().0;
    let sample = &pairs[..pairs.len().min(256)];
    let mostly = |test: fn(&&[u8; 2]) -> bool| 2 * sample.iter().filter(test).count() > sample.len();
    if mostly(|[low, high]| *low != 0 && *high == 0) {
        UTF_16LE
    } else if mostly(|[high, low]| *low != 0 && *high == 0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "name,Vänern";

    #[test]
    fn every_common_encoding_reads_the_same() {
        let little: Vec<u8> = TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = TEXT.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let marked = [[b"\xef\xbb\xbf", TEXT.as_bytes()].concat(), [&b"\xff\xfe"[..], &little].concat()];
        for bytes in marked.into_iter().chain([little, big, format!("{TEXT}\u{1a}").into_bytes()]) {
            assert_eq!(decode(&bytes).unwrap(), Decoded { text: TEXT.into(), notes: vec![] });
        }
    }

    #[test]
    fn a_code_page_is_read_with_a_note() {
        let decoded = decode(b"name,V\xe4nern").unwrap();
        assert_eq!((decoded.text.as_str(), decoded.notes.len()), (TEXT, 1));
    }

    #[test]
    fn a_binary_file_is_refused() {
        let error = decode(b"PK\x03\x04\x14\x00\x00\x00\x08\x00abcdefgh").unwrap_err().in_file("a.zip");
        assert!(error.to_string().starts_with("a.zip: this is not a text file"));
    }
}
