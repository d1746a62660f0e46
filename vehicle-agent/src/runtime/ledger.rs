//! The commands that this vehicle has taken, on disk, so that none is applied twice or answered two ways.
//!
//! The file is a ring of slots, written in full at the start so that a full disk cannot get in the way of a command.
//! A slot is a CRC-32 and a [`Line`] as JSON, padded with spaces.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use leadline_protocol::{CommandId, CommandOutcome};
use serde::{Deserialize, Serialize};

use crate::outbox::{open_to_overwrite, sync_folder};

const FILE_NAME: &str = "commands-v1";
const SLOTS: usize = 1024;
/// One sector, which a disk writes whole or not at all.
const SLOT_BYTES: usize = 512;
const MOST_REFUSAL_BYTES: usize = 340;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    /// It may have been applied.
    Taken,
    /// Its outcome is fixed.
    Decided,
    /// Its outcome is in the outbox.
    Answered,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// Rises in the order of arrival.
    pub serial: u64,
    pub stage: Stage,
    pub outcome: CommandOutcome,
}

impl Line {
    /// The refusal is cut to fit a slot, so that it reads the same if it has to be sent again.
    pub fn decided(mut self, refusal: Option<String>) -> Self {
        self.stage = Stage::Decided;
        self.outcome.refusal = refusal.map(|text| {
            let mut bytes = 0;
            let fits = |letter: &char| {
                bytes += if matches!(letter, '"' | '\\') { 2 } else { letter.len_utf8() };
                bytes <= MOST_REFUSAL_BYTES
            };
            text.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).take_while(fits).collect()
        });
        self
    }
}

/// The ids of the latest commands.
pub struct Ledger {
    ids: VecDeque<CommandId>,
    next_serial: u64,
}

impl Ledger {
    /// Also returns the file, and the commands that the last run left unanswered.
    pub fn open(state_dir: &Path) -> io::Result<(Self, LedgerFile, Vec<Line>)> {
        let mut file = open_to_overwrite(&state_dir.join(FILE_NAME))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        if bytes.len() < SLOTS * SLOT_BYTES {
            file.write_all(&vec![b' '; SLOTS * SLOT_BYTES - bytes.len()])?;
            file.sync_data()?;
            sync_folder(state_dir)?;
        }
        let mut lines: Vec<Line> = bytes.chunks_exact(SLOT_BYTES).filter_map(read_slot).collect();
        lines.sort_by_key(|line| line.serial);
        let ids = lines.iter().map(|line| line.outcome.command.clone()).collect();
        let next_serial = lines.last().map_or(0, |line| line.serial + 1);
        lines.retain(|line| line.stage != Stage::Answered);
        Ok((Self { ids, next_serial }, LedgerFile(file), lines))
    }

    /// The line to write before the command is applied, or `None` if it is a duplicate.
    pub fn take(&mut self, id: &CommandId) -> Option<Line> {
        if self.ids.contains(id) {
            return None;
        }
        if self.ids.len() >= SLOTS {
            self.ids.pop_front();
        }
        self.ids.push_back(id.clone());
        self.next_serial += 1;
        let outcome = CommandOutcome { command: id.clone(), refusal: None };
        Some(Line { serial: self.next_serial - 1, stage: Stage::Taken, outcome })
    }
}

pub struct LedgerFile(File);

impl LedgerFile {
    pub fn write(&mut self, line: &Line) -> io::Result<()> {
        let mut json = serde_json::to_vec(line)?;
        json.resize(SLOT_BYTES - 4, b' ');
        self.0.seek(SeekFrom::Start(line.serial % SLOTS as u64 * SLOT_BYTES as u64))?;
        self.0.write_all(&[crc32fast::hash(&json).to_le_bytes().as_slice(), &json].concat())?;
        self.0.sync_data()
    }
}

fn read_slot(slot: &[u8]) -> Option<Line> {
    let (checksum, json) = slot.split_first_chunk()?;
    serde_json::from_slice(json).ok().filter(|_| crc32fast::hash(json) == u32::from_le_bytes(*checksum))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_left_unanswered_is_found_after_a_restart_however_long_its_refusal() {
        let folder = tempfile::tempdir().unwrap();
        let (long, other): (CommandId, _) = ("x".repeat(64).parse().unwrap(), CommandId::from_bits(1));
        let (mut ledger, mut file, _) = Ledger::open(folder.path()).unwrap();
        ledger.next_serial = u64::MAX - 9;
        let decided = ledger.take(&long).unwrap().decided(Some("\"é\n\\".repeat(500)));
        let taken = ledger.take(&other).unwrap();
        file.write(&decided).unwrap();
        file.write(&taken).unwrap();

        let (mut ledger, _, unanswered) = Ledger::open(folder.path()).unwrap();
        assert_eq!(unanswered, [decided, taken]);
        assert_eq!((ledger.take(&long), ledger.take(&other)), (None, None));
    }
}
