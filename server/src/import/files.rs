//! The files of an import, and their limits.

use std::path::{Path, PathBuf};

pub const MOST_FILES: usize = 200_000;
pub const MOST_FILE_BYTES: u64 = 100_000_000_000;
pub const MOST_PICTURE_BYTES: u64 = 64_000_000;
const MOST_PATH_BYTES: usize = 1000;
const MOST_FOLDERS: usize = 16;
/// How many of a list a note names.
const MOST_NAMED: usize = 5;

pub struct File {
    /// As the user knows it, with its folders.
    pub name: String,
    pub path: PathBuf,
}

/// A file's name with its folders, such that it stays inside the import's own folder.
pub fn checked_path(path: &str) -> Result<String, String> {
    let parts: Vec<&str> = path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    let is_sound = |part: &&str| {
        *part != ".." && part.len() <= 255 && !part.contains(|it: char| it.is_control() || (cfg!(windows) && it == ':'))
    };
    if !(1..=MOST_FOLDERS + 1).contains(&parts.len()) || path.len() > MOST_PATH_BYTES || !parts.iter().all(is_sound) {
        return Err(format!(
            "`path` must be a file's name, within at most {MOST_FOLDERS} folders, with no `..` and no control \
             characters, of up to {MOST_PATH_BYTES} bytes."
        ));
    }
    Ok(parts.join("/"))
}

/// The error is a cause, for a message that names the file.
pub fn read(path: &Path, most_bytes: u64) -> Result<Vec<u8>, String> {
    let failed = |error| format!("cannot read it: {error}");
    match path.metadata().map_err(failed)?.len() {
        0 => Err("it is empty".to_owned()),
        bytes if bytes > most_bytes => Err(format!("it is over the limit of {} MB", most_bytes / 1_000_000)),
        _ => std::fs::read(path).map_err(failed),
    }
}

/// Such as `a.jpg, b.jpg and 3 more`.
pub fn some_of(names: &[&str]) -> String {
    let named = names[..names.len().min(MOST_NAMED)].join(", ");
    if names.len() > MOST_NAMED { format!("{named} and {} more", names.len() - MOST_NAMED) } else { named }
}
