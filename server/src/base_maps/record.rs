//! `map.json`: what the station knows of one base map. A folder without it holds only leftovers.

use std::{fs, io, path::Path};

use leadline_protocol::{
    UnixMs,
    base_maps::{BaseMapContents, BaseMapKind, BaseMapStage},
};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::clock::now_ms;

const FILE: &str = "map.json";
const VERSION: u32 = 1;
const MAX_ATTRIBUTION_CHARS: usize = 500;

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    version: u32,
    pub added_ms: UnixMs,
    pub name: String,
    pub kind: BaseMapKind,
    pub stage: BaseMapStage,
    pub error: Option<String>,
    pub contents: BaseMapContents,
    pub rows_from_north: bool,
    /// With its key, if it has one.
    pub url: Option<String>,
    pub keeping_allowed: bool,
}

impl Record {
    pub fn new(name: String, kind: BaseMapKind) -> Self {
        Self {
            version: VERSION,
            added_ms: now_ms(),
            name,
            kind,
            stage: BaseMapStage::Preparing,
            error: None,
            contents: BaseMapContents::default(),
            rows_from_north: false,
            url: None,
            keeping_allowed: false,
        }
    }

    pub fn complete(&mut self, contents: BaseMapContents) {
        self.contents = BaseMapContents { attribution: plain_text(&contents.attribution), ..contents };
        self.stage = BaseMapStage::Ready;
    }

    pub fn fail(&mut self, cause: String) {
        (self.stage, self.error) = (BaseMapStage::Failed, Some(cause));
    }

    /// Whole or not at all, and readable only by its owner.
    pub fn save(&self, folder: &Path) -> io::Result<()> {
        let file = NamedTempFile::new_in(folder)?;
        fs::write(&file, serde_json::to_vec_pretty(self)?)?;
        file.as_file().sync_all()?;
        file.persist(folder.join(FILE))?;
        Ok(())
    }

    /// Reads it at the station's start, and clears away what a crash left unfinished.
    pub fn recover(folder: &Path) -> Option<Self> {
        let mut record = match fs::read(folder.join(FILE)).map(|bytes| serde_json::from_slice::<Self>(&bytes)) {
            Ok(Ok(record)) if record.version <= VERSION => record,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                clear_work(folder);
                let _ = fs::remove_dir(folder);
                return None;
            }
            _ => {
                tracing::warn!("The base map in {} is damaged or from a newer version.", folder.display());
                return None;
            }
        };
        if record.stage == BaseMapStage::Preparing {
            record.fail("The station stopped while preparing it. Delete it and add it again.".into());
            clear_work(folder);
        }
        Some(record)
    }

    pub fn discard(folder: &Path) -> io::Result<()> {
        fs::remove_file(folder.join(FILE))?;
        // Files that are still open may have to wait for the next start.
        let _ = fs::remove_dir_all(folder);
        Ok(())
    }
}

/// Removes the large files, and only those that the station made.
pub fn clear_work(folder: &Path) {
    for name in [super::adding::UPLOAD_FILE, super::TILES_FILE] {
        let _ = fs::remove_file(folder.join(name));
    }
}

/// Attributions are often HTML. Only their words are kept.
fn plain_text(html: &str) -> String {
    let mut pieces = html.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once('>') {
            Some((tag, rest)) if tag.starts_with("br") => text.extend([" ", rest]),
            Some((_, rest)) => text.push_str(rest),
            None => text.extend(["<", piece]),
        }
    }
    let entities =
        [("&copy;", "©"), ("&#169;", "©"), ("&nbsp;", " "), ("&mdash;", "—"), ("&ndash;", "–"), ("&amp;", "&")];
    let text = entities.iter().fold(text, |text, (entity, character)| text.replace(entity, character));
    text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(MAX_ATTRIBUTION_CHARS).collect()
}
