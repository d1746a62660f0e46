//! A hash of the UI's sources, which tells whether the committed bundle was built from them.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use sha2::{Digest, Sha256};

use crate::shell::root;

pub const FINGERPRINT_FILE: &str = "sources.sha256";
const SOURCES: [&str; 3] = ["crates/protocol/src", "frontend", "static"];
const NOT_SOURCES: [&str; 2] = ["dist", "node_modules"];

pub fn fingerprint() -> Result<String> {
    let mut files = Vec::new();
    for folder in SOURCES {
        list(Path::new(folder), &mut files)?;
    }
    files.sort();
    let mut hash = Sha256::new();
    for file in files {
        // A Windows checkout has other separators and line ends, and must give the same hash.
        hash.update(file.to_string_lossy().replace('\\', "/"));
        hash.update(Vec::from_iter(fs::read(root().join(file))?.into_iter().filter(|&byte| byte != b'\r')));
    }
    Ok(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

pub fn check_bundle_is_current() -> Result<()> {
    let built_from = fs::read_to_string(root().join("static/dist").join(FINGERPRINT_FILE)).unwrap_or_default();
    ensure!(built_from.trim() == fingerprint()?, "static/dist is older than its sources; run `cargo xtask ui`");
    Ok(())
}

fn list(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(root().join(folder))? {
        let entry = entry?;
        let name = entry.file_name();
        if name.to_str().is_some_and(|name| name.starts_with('.') || NOT_SOURCES.contains(&name)) {
            continue;
        }
        if entry.file_type()?.is_dir() {
            list(&folder.join(name), files)?;
        } else {
            files.push(folder.join(name));
        }
    }
    Ok(())
}
