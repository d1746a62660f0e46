//! Mission programs as TOML files, or as the JSON of the API.

mod form;
mod places;
mod write;

use leadline_protocol::program::{Problem, Program};
use serde_json::Value;

use self::places::Places;
pub use self::write::write;
use crate::{FormatError, text};

const MOST_BYTES: usize = 2_000_000;

/// A program as it was read. Whether it makes sense is for `leadline_program::check` to say.
#[derive(Debug, Clone)]
pub struct ProgramFile {
    pub program: Program,
    /// What had to be assumed, as sentences.
    pub notes: Vec<String>,
    file: String,
    places: Places,
}

impl ProgramFile {
    /// The problem at its line in the file. For JSON, at its path.
    pub fn locate(&self, problem: &Problem) -> FormatError {
        self.places.locate(problem).in_file(&self.file)
    }
}

pub fn read(bytes: &[u8], file: &str) -> Result<ProgramFile, FormatError> {
    parse(bytes, file).map_err(|error| error.in_file(file))
}

fn parse(bytes: &[u8], file: &str) -> Result<ProgramFile, FormatError> {
    if bytes.len() > MOST_BYTES {
        return Err(FormatError::new("", "", "the file is over 2 MB, which is too large for a program"));
    }
    let text::Decoded { text, notes } = text::decode(bytes)?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if text.trim().is_empty() {
        return Err(FormatError::new("", "", "the file is empty"));
    }
    let (value, places) =
        if text.trim_start().starts_with('{') { (json(&text)?, Places::default()) } else { places::read_toml(&text)? };
    let value = form::checked(value).map_err(|problem| places.locate(&problem))?;
    let program = serde_json::from_value(value).map_err(|error| FormatError::new("", "", error.to_string()))?;
    Ok(ProgramFile { program, notes, file: file.to_owned(), places })
}

fn json(text: &str) -> Result<Value, FormatError> {
    serde_json::from_str(text).map_err(|error| {
        let (place, cause) = (format!("line {}, column {}", error.line(), error.column()), error.to_string());
        FormatError::new(
            "",
            place,
            format!("this is not valid JSON: {}", cause.split(" at line ").next().unwrap_or("")),
        )
    })
}

#[cfg(test)]
mod tests;
