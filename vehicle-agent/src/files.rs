//! Reading users' files with a limit on their size.

use std::{fs::File, io::Read, path::Path};

/// The error is a cause, for a message that names the file.
pub fn read(path: &Path, most_bytes: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(most_bytes as u64 + 1).read_to_end(&mut bytes));
    match read {
        Ok(length) if length > most_bytes => Err(format!("it is over the limit of {} MB", most_bytes / 1_000_000)),
        Ok(_) => Ok(bytes),
        Err(error) => Err(format!("cannot read it: {error}")),
    }
}
