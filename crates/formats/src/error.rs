//! The one error of every reader.

use std::fmt;

/// Why a user's file cannot be used: which file, where in it, and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct FormatError {
    pub file: String,
    /// Such as `line 3`. Empty when the fault lies with the whole file.
    pub place: String,
    pub cause: String,
}

impl FormatError {
    pub fn new(file: impl Into<String>, place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { file: file.into(), place: place.into(), cause: cause.into() }
    }

    /// Names the file, for an error from code that saw only its bytes.
    pub fn in_file(self, file: &str) -> Self {
        Self { file: file.to_owned(), ..self }
    }
}

impl fmt::Display for FormatError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_str(), self.place.as_str()) {
            ("", "") => {}
            (only, "") | ("", only) => write!(formatter, "{only}: ")?,
            (file, place) => write!(formatter, "{file}, {place}: ")?,
        }
        formatter.write_str(&self.cause)
    }
}
