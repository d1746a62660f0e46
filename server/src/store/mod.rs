//! The mission log, in SQLite.
//!
//! Reads go through a small pool. Every write goes to one task, which commits whatever has queued up in one transaction
//! and then announces it, so a listener never hears of something that a power cut could take back.

mod append;
mod commands;
mod fleet;
mod follow;
mod imports;
mod log;
mod missions;
mod mosaic;
mod objects;
mod open;
mod programs;
mod rows;
mod scenery;
mod sightings;
mod vehicles;
mod writer;

use std::{path::PathBuf, sync::Arc};

use leadline_protocol::api::LiveUpdate;
use sqlx::SqlitePool;
use tokio::sync::broadcast;

pub(crate) use self::{
    append::{Arrival, MISSION_NAME_CHARS, Rejected, Source},
    commands::{FreshCommand, NewCommand},
    imports::ImportChange,
    mosaic::{Correction, LinkEdit, RefinedFrame},
    objects::{NewView, ObjectChange},
    scenery::KeptScenery,
    sightings::SightingsChange,
};
pub use self::{
    log::{Order, Page},
    open::DATABASE_FILE,
};
use crate::fleet::Fleet;

pub(crate) type Updates = broadcast::Sender<LiveUpdate>;
type Result<T, E = StoreError> = std::result::Result<T, E>;

/// A handle on the log. It is cheap to clone.
#[derive(Clone)]
pub struct Store {
    readers: SqlitePool,
    writer: writer::Writer,
    fleet: Fleet,
}

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("There is no {0}.")]
    NotFound(String),
    #[error("Cannot write in the data folder {}: {cause}. Choose another with --data.", folder.display())]
    Unwritable { folder: PathBuf, cause: std::io::Error },
    #[error("Another station is using the data folder {}. Stop it, or choose another with --data.", .0.display())]
    InUse(PathBuf),
    #[error("{} was written by a newer version of Leadline. Upgrade, or choose another folder with --data.", .0.display())]
    TooNew(PathBuf),
    #[error("Cannot open {}: {cause}. Restore it from a copy, or choose another folder with --data.", file.display())]
    Unreadable { file: PathBuf, cause: String },
    #[error("The mission log failed: {0}.")]
    Database(sqlx::Error),
    #[error("The mission log holds something that this version cannot read: {0}.")]
    Content(String),
    /// One failed transaction fails every change in it.
    #[error("{0}")]
    NotCommitted(Arc<StoreError>),
    #[error("The station is shutting down.")]
    Closed,
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        Self::Database(error)
    }
}

impl From<serde_json::Error> for StoreError {
    fn from(error: serde_json::Error) -> Self {
        Self::Content(error.to_string())
    }
}

impl From<leadline_protocol::InvalidId> for StoreError {
    fn from(error: leadline_protocol::InvalidId) -> Self {
        Self::Content(error.to_string())
    }
}
