//! Opening and closing the data folder.

use std::{
    fs::{self, File, TryLockError},
    path::Path,
    time::Duration,
};

use sqlx::{
    ConnectOptions,
    migrate::{MigrateError, Migrator},
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};

use super::{Result, Store, StoreError, Updates, writer::Writer};
use crate::fleet::Fleet;

/// The log's name in the data folder.
pub const DATABASE_FILE: &str = "leadline.sqlite";
const LOCK_FILE: &str = "station.lock";
const READERS: u32 = 4;

static MIGRATIONS: Migrator = sqlx::migrate!("../migrations");

impl Store {
    pub(crate) async fn open(folder: &Path, updates: Updates, fleet: Fleet) -> Result<Self> {
        let lock = lock(folder)?;
        let file = folder.join(DATABASE_FILE);
        let unreadable = |cause: String| StoreError::Unreadable { file: file.clone(), cause };
        let options = SqliteConnectOptions::new()
            .filename(&file)
            .busy_timeout(Duration::from_secs(10))
            .pragma("cache_size", "-4096")
            .disable_statement_logging();
        let mut connection = options
            .clone()
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            // A vehicle forgets what we acknowledge, so a commit must survive a power cut.
            .synchronous(SqliteSynchronous::Full)
            .pragma("journal_size_limit", (64 << 20).to_string())
            .connect()
            .await
            .map_err(|error| unreadable(error.to_string()))?;
        MIGRATIONS.run_direct(None, &mut connection, false).await.map_err(|error| match error {
            MigrateError::VersionMissing(_) => StoreError::TooNew(file.clone()),
            error => unreadable(error.to_string()),
        })?;
        let readers = SqlitePoolOptions::new()
            .max_connections(READERS)
            .test_before_acquire(false)
            .connect_lazy_with(options.read_only(true));
        Ok(Self { readers, writer: Writer::start(connection, lock, updates, fleet.clone()), fleet })
    }

    /// Commits what is queued, folds the write-ahead log into the database and frees the data folder.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}

/// The system drops the lock when the process ends, however it ends.
fn lock(folder: &Path) -> Result<File> {
    let unwritable = |cause| StoreError::Unwritable { folder: folder.to_owned(), cause };
    fs::create_dir_all(folder).map_err(unwritable)?;
    let file = File::create(folder.join(LOCK_FILE)).map_err(unwritable)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StoreError::InUse(folder.to_owned())),
        Err(TryLockError::Error(cause)) => Err(unwritable(cause)),
    }
}
