//! Keeps the standing orders on disk: the emergency stop, home, the failsafes, and the program with the place in it.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{fs, io};

use leadline_protocol::MissionId;
use serde::{Deserialize, Serialize};

use super::keeper::{read, write};
use crate::{Agent, StandingOrders};

const FILE: &str = "orders-v1.json";
const DISK_RETRY: Duration = Duration::from_secs(5);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct KeptOrders {
    /// The mission that they were given in.
    pub mission: MissionId,
    pub orders: StandingOrders,
}

impl KeptOrders {
    pub fn of(agent: &Agent) -> Self {
        Self { mission: agent.mission().clone(), orders: agent.standing_orders() }
    }
}

/// What the last run left. The error names the file and the cause.
pub fn recall(state_dir: &Path) -> Option<Result<KeptOrders, String>> {
    read(&state_dir.join(FILE)).transpose()
}

/// Makes the next run of a vehicle begin with no emergency stop, home or program.
pub fn forget_orders(state_dir: &Path) -> io::Result<()> {
    fs::remove_file(state_dir.join(FILE)).or_else(|error| match error.kind() {
        io::ErrorKind::NotFound => Ok(()),
        _ => Err(error),
    })
}

/// Writes only the latest of what has queued up, and goes on trying while the disk fails.
pub fn keep(state_dir: PathBuf, changes: Receiver<KeptOrders>) {
    let mut unwritten = None;
    loop {
        let was_failing = unwritten.is_some();
        match changes.recv_timeout(DISK_RETRY) {
            Ok(first) => unwritten = Some(changes.try_iter().last().unwrap_or(first)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        match unwritten.as_ref().map(|orders| write(&state_dir, FILE, orders)) {
            Some(Err(_)) if was_failing => {}
            Some(Err(error)) => tracing::warn!(
                "Cannot write {}: {error}. A restart would lose the emergency stop, home and program.",
                state_dir.join(FILE).display()
            ),
            _ => unwritten = None,
        }
    }
}
