//! The files of a `multipart/form-data` body that is in memory.

use leadline_formats::shapes::InputFile;

const MOST_FILES: usize = 1000;
const LONGEST_BOUNDARY: usize = 70;

fn split_once<'a>(bytes: &'a [u8], mark: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = (0..bytes.len()).find(|&at| bytes[at] == mark[0] && bytes[at..].starts_with(mark))?;
    Some((&bytes[..at], &bytes[at + mark.len()..]))
}

/// `None` if the body is not well formed. Fields that are not files are passed over.
pub fn files<'a>(content_type: &str, body: &'a [u8]) -> Option<Vec<InputFile<'a>>> {
    let boundary = content_type.split_once("boundary=")?.1.split(';').next()?.trim().trim_matches('"');
    let delimiter = (boundary.len() <= LONGEST_BOUNDARY).then(|| format!("\r\n--{boundary}"))?;
    let (mut rest, mut files) = (split_once(body, &delimiter.as_bytes()[2..])?.1, Vec::new());
    while !rest.starts_with(b"--") {
        let (part, after) = split_once(rest, delimiter.as_bytes()).filter(|_| files.len() < MOST_FILES)?;
        let (headers, bytes) = split_once(part, b"\r\n\r\n")?;
        if let Some((_, name)) = split_once(headers, b"filename=") {
            let name = name.strip_prefix(b"\"").unwrap_or(name).split(|byte| b"\"\r".contains(byte)).next()?;
            files.push(InputFile { name: str::from_utf8(name).ok()?, bytes });
        }
        rest = after;
    }
    Some(files)
}
