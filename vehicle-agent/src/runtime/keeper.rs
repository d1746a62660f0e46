//! Keeps an unfinished plan and the place in it on disk, so that a survey outlives a change of battery.
//!
//! The plan is written once and the place often, each to a new file that then replaces the old. A random tag ties the
//! two together, so that a power cut between them cannot pair a plan with another's place.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc::Receiver};

use leadline_protocol::{MissionId, Plan, Progress};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::clock::random_bits;
use crate::{Memory, files, outbox::sync_folder};

const PLAN_FILE: &str = "plan-v1.json";
const PLACE_FILE: &str = "place-v1.json";
const MOST_BYTES: usize = 256_000_000;

#[derive(Serialize, Deserialize)]
struct KeptPlan {
    tag: u64,
    mission: MissionId,
    plan: Plan,
}

#[derive(Serialize, Deserialize)]
struct KeptPlace {
    tag: u64,
    progress: Option<Progress>,
}

/// What the last run left. The error names the file and the cause.
pub fn recall(state_dir: &Path) -> Result<Option<Memory>, String> {
    let Some(KeptPlan { tag, mission, plan }) = read(&state_dir.join(PLAN_FILE))? else { return Ok(None) };
    // Without its place, the plan can still be flown from the start.
    let place = read::<KeptPlace>(&state_dir.join(PLACE_FILE)).ok().flatten().filter(|place| place.tag == tag);
    Ok(Some(Memory { mission, plan: Arc::new(plan), progress: place.and_then(|place| place.progress) }))
}

pub fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, String> {
    if !path.exists() {
        return Ok(None);
    }
    let parse = |bytes: Vec<u8>| serde_json::from_slice(&bytes).map_err(|error| error.to_string());
    files::read(path, MOST_BYTES).and_then(parse).map_err(|cause| format!("{}: {cause}", path.display()))
}

pub struct Keeper {
    state_dir: PathBuf,
    /// The plan that is on disk, and its tag.
    written: Option<(Memory, u64)>,
}

impl Keeper {
    pub fn new(state_dir: PathBuf) -> Self {
        Self { state_dir, written: None }
    }

    /// Writes only the latest of what has queued up.
    pub fn run(mut self, memories: Receiver<Option<Memory>>) {
        let mut failing = false;
        while let Ok(first) = memories.recv() {
            let result = self.keep(memories.try_iter().last().unwrap_or(first));
            if let (Err(error), false) = (&result, failing) {
                tracing::warn!(
                    "Cannot keep the plan in {}: {error}. A restart would lose it.",
                    self.state_dir.display()
                );
            }
            failing = result.is_err();
        }
    }

    fn keep(&mut self, memory: Option<Memory>) -> io::Result<()> {
        let Some(memory) = memory else {
            self.written = None;
            return match fs::remove_file(self.state_dir.join(PLAN_FILE)) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
                removed => removed.and_then(|()| sync_folder(&self.state_dir)),
            };
        };
        let tag = match &self.written {
            Some((written, tag)) if written.is_same_plan(&memory) => *tag,
            _ => {
                // A plan that was recalled keeps its tag, and so its place.
                let (mission, plan) = (memory.mission.clone(), Plan::clone(&memory.plan));
                let old = read::<KeptPlan>(&self.state_dir.join(PLAN_FILE)).ok().flatten();
                let old = old.filter(|old| old.mission == mission && old.plan == plan);
                let tag = old.map_or_else(random_bits, |old| old.tag);
                write(&self.state_dir, PLAN_FILE, &KeptPlan { tag, mission, plan })?;
                self.written = Some((memory.clone(), tag));
                tag
            }
        };
        write(&self.state_dir, PLACE_FILE, &KeptPlace { tag, progress: memory.progress })
    }
}

/// Leaves the old file or the new one, whenever the power is cut.
pub fn write(state_dir: &Path, name: &str, value: &impl Serialize) -> io::Result<()> {
    let (path, draft) = (state_dir.join(name), state_dir.join(format!("{name}.new")));
    let mut file = File::create(&draft)?;
    file.write_all(&serde_json::to_vec(value)?)?;
    file.sync_data()?;
    fs::rename(draft, path)?;
    sync_folder(state_dir)
}
