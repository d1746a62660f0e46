//! Numbered records, kept on disk until the station has committed them.
//!
//! A record gets its number only once it is synced, so a number that may have been sent is never used again.

mod bookmark;
mod numbers;
mod parcel;
mod segment;

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use leadline_protocol::StreamId;
pub use numbers::Numbers;
pub use parcel::{Draft, Lane, Parcel};
use segment::Segment;

pub const DEFAULT_LIMIT_BYTES: u64 = 8_000_000_000;
const FORMAT_VERSION: u32 = 1;
const SEGMENT_BYTES: u64 = 4 << 20;

#[derive(Debug, thiserror::Error)]
pub enum OutboxError {
    #[error("another agent is using {0}. Stop it, or give this vehicle a state folder of its own.")]
    InUse(PathBuf),
    #[error("{0} was written by a newer agent. Upgrade this one, or give it another state folder.")]
    Newer(PathBuf),
    #[error("cannot keep the outbox in {0}: {1}. Choose a state folder that this user can write to.")]
    Io(PathBuf, io::Error),
}

pub struct Outbox {
    folder: PathBuf,
    limit_bytes: u64,
    stream: u64,
    next_seq: u64,
    owed: Numbers,
    /// By first number. Only the last can be unsealed, and it is never deleted: its name carries the numbering on.
    segments: BTreeMap<u64, Segment>,
    /// The last segment, unless it is to be left alone after a restart or a failed write.
    writing: Option<File>,
    /// The records of the segment that was read last.
    cache: BTreeMap<u64, Parcel>,
    bookmark: File,
    _lock: File,
}

impl Outbox {
    /// Opens the outbox in a vehicle's state folder. `random_bits` name the stream if the outbox is new.
    pub fn open(state_dir: &Path, limit_bytes: u64, random_bits: u64) -> Result<Self, OutboxError> {
        let failed = |error| OutboxError::Io(state_dir.to_owned(), error);
        fs::create_dir_all(state_dir).map_err(failed)?;
        let lock = open_to_overwrite(&state_dir.join("lock")).map_err(failed)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => OutboxError::InUse(state_dir.to_owned()),
            TryLockError::Error(error) => failed(error),
        })?;
        for entry in fs::read_dir(state_dir).map_err(failed)?.flatten() {
            let version = entry.file_name().to_str().and_then(|name| name.strip_prefix("outbox-v")?.parse().ok());
            if version > Some(FORMAT_VERSION) {
                return Err(OutboxError::Newer(entry.path()));
            }
        }
        Self::recover(state_dir, limit_bytes, random_bits, lock).map_err(failed)
    }

    fn recover(state_dir: &Path, limit_bytes: u64, random_bits: u64, lock: File) -> io::Result<Self> {
        let folder = state_dir.join(format!("outbox-v{FORMAT_VERSION}"));
        fs::create_dir_all(&folder)?;
        sync_folder(state_dir)?;
        let mut found = Vec::new();
        for entry in fs::read_dir(&folder)? {
            let entry = entry?;
            found.extend(Segment::from_name(&entry.file_name().to_string_lossy(), entry.metadata()?.len()));
        }
        let stream = found.first().map_or(random_bits, |segment| segment.stream);
        if found.iter().any(|segment| segment.stream != stream) {
            return Err(io::Error::other("it holds the files of two outboxes"));
        }
        let bookmark = bookmark::read(&folder).filter(|bookmark| bookmark.stream == stream);
        let marked_next = bookmark.as_ref().map_or(1, |bookmark| bookmark.next_seq);
        let mut owed = Numbers::default();
        for segment in &mut found {
            if !segment.sealed {
                let path = folder.join(segment.name());
                // A killed agent leaves records that can be read but are not yet safe from a power cut.
                open_to_overwrite(&path)?.sync_data()?;
                let last_whole = segment::decode(&fs::read(&path)?).into_keys().next_back();
                segment.last = segment.last.max(last_whole.unwrap_or(0)).max(marked_next - 1);
            }
            owed.insert([segment.first, segment.last]);
        }
        if let Some(bookmark) = bookmark {
            let mut acknowledged = Numbers::default();
            acknowledged.insert([1, marked_next - 1]);
            bookmark.owed.ranges().for_each(|range| acknowledged.remove(range));
            acknowledged.ranges().for_each(|range| owed.remove(range));
        }
        Ok(Self {
            bookmark: open_to_overwrite(&folder.join(bookmark::FILE_NAME))?,
            next_seq: found.iter().map(|segment| segment.last + 1).fold(marked_next, u64::max),
            segments: found.into_iter().map(|segment| (segment.first, segment)).collect(),
            folder,
            limit_bytes,
            stream,
            owed,
            writing: None,
            cache: BTreeMap::new(),
            _lock: lock,
        })
    }

    pub fn stream(&self) -> StreamId {
        StreamId::from_bits(self.stream)
    }

    /// The records that the station has not acknowledged.
    pub fn owed(&self) -> &Numbers {
        &self.owed
    }

    /// The share of the limit that is taken.
    pub fn fullness(&self) -> f64 {
        self.segments.values().map(|segment| segment.bytes).sum::<u64>() as f64 / self.limit_bytes as f64
    }

    /// Numbers the drafts and syncs them together. After an error, none of them has a number.
    pub fn commit(&mut self, drafts: &[Draft]) -> io::Result<Vec<Parcel>> {
        let parcels = drafts.iter().zip(self.next_seq..).map(|(draft, seq)| draft.numbered(seq));
        let parcels = parcels.collect::<io::Result<Vec<_>>>()?;
        let mut bytes = Vec::new();
        parcels.iter().for_each(|parcel| segment::encode(parcel, &mut bytes));

        let (mut file, mut segment) = self.segment_to_write()?;
        if self.fullness() >= 1.0 {
            self.writing = Some(file);
            let cause = format!("it has reached its limit of {} MB", self.limit_bytes / 1_000_000);
            return Err(io::Error::new(ErrorKind::QuotaExceeded, cause));
        }
        if let Err(error) = file.write_all(&bytes).and_then(|()| file.sync_data()) {
            // Should this fail too, the sealed name still shuts out whatever was written.
            let _ = file.set_len(segment.bytes);
            return Err(error);
        }
        self.writing = Some(file);
        segment.last += parcels.len() as u64;
        segment.bytes += bytes.len() as u64;
        self.segments.insert(segment.first, segment);
        self.owed.insert([self.next_seq, segment.last]);
        self.next_seq = segment.last + 1;
        self.write_bookmark();
        Ok(parcels)
    }

    /// Forgets acknowledged records, and deletes the segments that hold no others.
    pub fn release(&mut self, ranges: &[[u64; 2]]) {
        ranges.iter().for_each(|&range| self.owed.remove(range));
        self.write_bookmark();
        self.sweep();
    }

    /// A record that is owed, or `None` if the disk has damaged it.
    pub fn read(&mut self, seq: u64) -> io::Result<Option<Parcel>> {
        let Some((_, segment)) = self.segments.range(..=seq).next_back() else { return Ok(None) };
        if !self.cache.contains_key(&seq) {
            self.cache = match fs::read(self.folder.join(segment.name())) {
                Ok(bytes) => segment::decode(&bytes),
                // A whole folder that has gone may be a disk that comes back.
                Err(error) if error.kind() == ErrorKind::NotFound && self.folder.is_dir() => BTreeMap::new(),
                Err(error) => return Err(error),
            };
            self.cache.retain(|&number, _| number <= segment.last);
        }
        Ok(self.cache.get(&seq).cloned())
    }

    fn segment_to_write(&mut self) -> io::Result<(File, Segment)> {
        let last = self.segments.values().next_back().copied();
        if let (Some(file), Some(segment)) = (self.writing.take(), last)
            && segment.bytes < SEGMENT_BYTES.min(self.limit_bytes / 16)
        {
            return Ok((file, segment));
        }
        if let Some(open) = last.filter(|segment| !segment.sealed && segment.first < self.next_seq) {
            let sealed = Segment { sealed: true, ..open };
            match fs::rename(self.folder.join(open.name()), self.folder.join(sealed.name())) {
                Err(error) if error.kind() != ErrorKind::NotFound || !self.folder.is_dir() => return Err(error),
                _ => self.segments.insert(sealed.first, sealed),
            };
        }
        let segment = Segment::empty(self.stream, self.next_seq);
        let file = File::create(self.folder.join(segment.name()))?;
        sync_folder(&self.folder)?;
        self.segments.insert(segment.first, segment);
        self.sweep();
        Ok((file, segment))
    }

    fn sweep(&mut self) {
        let newest = self.segments.keys().next_back().copied();
        self.segments.retain(|&first, segment| {
            Some(first) == newest
                || self.owed.overlaps([first, segment.last])
                || fs::remove_file(self.folder.join(segment.name()))
                    .is_err_and(|error| error.kind() != ErrorKind::NotFound)
        });
    }

    fn write_bookmark(&self) {
        if let Err(error) = bookmark::write(&self.bookmark, self.stream, self.next_seq, &self.owed) {
            tracing::debug!("cannot write the outbox's bookmark: {error}");
        }
    }
}

pub(crate) fn open_to_overwrite(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).create(true).truncate(false).open(path)
}

/// Makes the names of new files durable. Windows has no such call.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
