//! One import: its files, and how far it has got.

use std::{
    collections::BTreeMap,
    fs,
    path::PathBuf,
    sync::Mutex,
    time::{Duration, Instant},
};

use axum::http::StatusCode;
use leadline_protocol::{
    MissionId,
    import_api::{Import, ImportStatus},
};
use tempfile::TempPath;

use super::files::{File, MOST_FILES};
use crate::{api::error::Failure, lock};

const MOST_NOTES: usize = 100;
const MOST_NOTE_CHARS: usize = 1000;

/// The error is a sentence for the user.
pub type Outcome<T = ()> = Result<T, String>;

pub struct Job {
    pub id: MissionId,
    folder: PathBuf,
    state: Mutex<State>,
}

struct State {
    import: Import,
    /// Sizes by name.
    files: BTreeMap<String, u64>,
    touched: Instant,
    is_cancelled: bool,
}

impl State {
    fn check_open(&self) -> Result<(), Failure> {
        let closed = || Failure::new(StatusCode::CONFLICT, "This import has been started or cancelled. Open another.");
        (self.import.status == ImportStatus::Open && !self.is_cancelled).then_some(()).ok_or_else(closed)
    }
}

impl Job {
    pub(super) fn new(id: MissionId, folder: PathBuf) -> Self {
        let import = Import {
            id: id.clone(),
            status: ImportStatus::Open,
            file_count: 0,
            bytes: 0,
            stage: "Taking files".to_owned(),
            progress: 0.0,
            frame_count: 0,
            telemetry_count: 0,
            notes: Vec::new(),
            error: None,
        };
        let state = State { import, files: BTreeMap::new(), touched: Instant::now(), is_cancelled: false };
        Self { id, folder, state: Mutex::new(state) }
    }

    pub fn view(&self) -> Import {
        lock(&self.state).import.clone()
    }

    pub(super) fn is_unfinished(&self) -> bool {
        matches!(lock(&self.state).import.status, ImportStatus::Open | ImportStatus::Running)
    }

    pub(super) fn is_idle_for(&self, limit: Duration) -> bool {
        let state = lock(&self.state);
        state.import.status != ImportStatus::Running && state.touched.elapsed() > limit
    }

    /// Notes that a file is on its way, if one can still be taken.
    pub fn touch(&self) -> Result<(), Failure> {
        let mut state = lock(&self.state);
        state.touched = Instant::now();
        state.check_open()
    }

    /// Takes a file under a name from [`super::checked_path`], in place of any of that name. It blocks.
    pub fn take(&self, name: String, partial: TempPath, bytes: u64) -> Result<(), Failure> {
        let mut state = lock(&self.state);
        state.check_open()?;
        if state.files.len() >= MOST_FILES {
            return Err(Failure::unprocessable(format!(
                "An import takes at most {MOST_FILES} files. Split the survey."
            )));
        }
        let path = self.folder.join("files").join(&name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| partial.persist(&path).map_err(|error| error.error))
            .map_err(|error| Failure::unprocessable(format!("Cannot keep {name}: {error}.")))?;
        let replaced = state.files.insert(name, bytes).unwrap_or(0);
        (state.import.file_count, state.import.bytes) =
            (state.files.len() as u64, state.import.bytes + bytes - replaced);
        Ok(())
    }

    pub(super) fn start(&self) -> Result<Vec<File>, Failure> {
        let mut state = lock(&self.state);
        state.check_open()?;
        if state.files.is_empty() {
            return Err(Failure::unprocessable("This import has no files yet."));
        }
        (state.import.status, state.import.stage) = (ImportStatus::Running, "Waiting for its turn".to_owned());
        let file = |name: String| File { path: self.folder.join("files").join(&name), name };
        Ok(std::mem::take(&mut state.files).into_keys().map(file).collect())
    }

    /// For what is made along the way. It is deleted with the files.
    pub(super) fn scratch(&self) -> PathBuf {
        self.folder.join("made")
    }

    /// Says what is being done and how much of it is. It fails once the import is cancelled.
    pub(super) fn progress(&self, stage: &str, share: f64) -> Outcome {
        let mut state = lock(&self.state);
        stage.clone_into(&mut state.import.stage);
        state.import.progress = share.clamp(0.0, 1.0);
        if state.is_cancelled { Err("The import was cancelled.".to_owned()) } else { Ok(()) }
    }

    pub(super) fn note(&self, note: impl AsRef<str>) {
        let mut note: String = note.as_ref().chars().take(MOST_NOTE_CHARS).collect();
        note.extend((!note.ends_with('.')).then_some('.'));
        let notes = &mut lock(&self.state).import.notes;
        match notes.len() {
            ..MOST_NOTES => notes.push(note),
            MOST_NOTES => notes.push("There were more notes than these.".to_owned()),
            _ => {}
        }
    }

    pub(super) fn set_counts(&self, frames: usize, samples: usize) {
        let import = &mut lock(&self.state).import;
        (import.frame_count, import.telemetry_count) = (frames as u64, samples as u64);
    }

    /// One that is running stops at its next step, and clears up then. It blocks.
    pub(super) fn cancel(&self) {
        let mut state = lock(&self.state);
        state.is_cancelled = true;
        if state.import.status != ImportStatus::Running {
            drop(state);
            let _ = fs::remove_dir_all(&self.folder);
        }
    }

    /// It blocks.
    pub(super) fn end(&self, outcome: Outcome) {
        let _ = fs::remove_dir_all(&self.folder);
        let State { import, touched, .. } = &mut *lock(&self.state);
        *touched = Instant::now();
        match outcome {
            Ok(()) => (import.status, import.stage, import.progress) = (ImportStatus::Done, "Done".to_owned(), 1.0),
            Err(error) => {
                (import.status, import.error) =
                    (ImportStatus::Failed, Some(format!("{}.", error.trim_end_matches('.'))))
            }
        }
    }
}
