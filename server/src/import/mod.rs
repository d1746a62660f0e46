//! Bringing past surveys in as missions.
//!
//! Files are gathered in a folder of their own. Everything is read and checked there, and only then written to the log,
//! from which the mosaic, topics and summary come as for any other mission.

mod contact_sheet;
mod files;
mod job;
mod logs;
mod options;
mod placing;
mod shots;
mod survey;
mod timeline;
mod timing;
mod video;
mod writing;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::http::StatusCode;
use leadline_protocol::{MissionId, import_api::ImportOptions};
use tokio::{runtime::Handle, sync::Semaphore};

pub use self::{
    files::{MOST_FILE_BYTES, checked_path},
    job::Job,
};
use crate::{Station, api::error::Failure, lock, store::Store};

const MOST_UNFINISHED: usize = 16;
/// An import that is not running is forgotten after this, and its files are deleted.
const IDLE_LIMIT: Duration = Duration::from_secs(15 * 60);
const SWEEP_INTERVAL: Duration = Duration::from_secs(10);

/// The error is a sentence that names the option.
pub fn check(options: &ImportOptions) -> Result<(), String> {
    options::Options::checked(options.clone()).map(drop)
}

pub struct Imports {
    folder: PathBuf,
    jobs: Mutex<BTreeMap<MissionId, Arc<Job>>>,
    /// One runs at a time, so that vehicles keep most of the processor and the disk.
    turn: Semaphore,
}

impl Imports {
    /// Deletes whatever the last run left unfinished.
    pub async fn open(data_dir: &Path, store: &Store) -> Result<Arc<Self>, crate::store::StoreError> {
        let folder = data_dir.join("imports");
        let _ = tokio::fs::remove_dir_all(&folder).await;
        let (unfinished, store) = (store.unfinished_imports().await?, store.clone());
        tokio::spawn(async move {
            for mission in unfinished {
                // What this leaves is found again at the next start.
                let _ = store.discard_import(&mission).await;
            }
        });
        Ok(Arc::new(Self { folder, jobs: Mutex::default(), turn: Semaphore::new(1) }))
    }

    pub fn begin(&self) -> Result<Arc<Job>, Failure> {
        let mut jobs = lock(&self.jobs);
        if jobs.values().filter(|job| job.is_unfinished()).count() >= MOST_UNFINISHED {
            let cause = format!("There are already {MOST_UNFINISHED} unfinished imports. Cancel one, or wait.");
            return Err(Failure::new(StatusCode::TOO_MANY_REQUESTS, cause));
        }
        let id = MissionId::from_bits(crate::random_bits());
        let job = Arc::new(Job::new(id.clone(), self.folder.join(id.as_str())));
        jobs.insert(id, job.clone());
        Ok(job)
    }

    pub fn all(&self) -> Vec<Arc<Job>> {
        lock(&self.jobs).values().cloned().collect()
    }

    pub fn get(&self, id: &MissionId) -> Result<Arc<Job>, Failure> {
        lock(&self.jobs).get(id).cloned().ok_or_else(|| Failure::not_found(format!("There is no import {id}.")))
    }

    /// A file on its way in. It deletes itself unless a job takes it.
    pub fn partial_file(&self) -> std::io::Result<tempfile::NamedTempFile> {
        std::fs::create_dir_all(&self.folder)?;
        tempfile::NamedTempFile::new_in(&self.folder)
    }

    pub async fn cancel(&self, job: Arc<Job>) {
        lock(&self.jobs).remove(&job.id);
        let _ = tokio::task::spawn_blocking(move || job.cancel()).await;
    }

    pub fn start(station: &Station, job: Arc<Job>, options: ImportOptions) -> Result<(), Failure> {
        let options = options::Options::checked(options).map_err(Failure::unprocessable)?;
        let files = job.start()?;
        let (imports, store) = (station.imports.clone(), station.store.clone());
        tokio::spawn(async move {
            let _turn = imports.turn.acquire().await;
            let (worker, log, runtime) = (job.clone(), store.clone(), Handle::current());
            let work = tokio::task::spawn_blocking(move || {
                let survey = survey::read(&worker, &files, &options)?;
                writing::write(&worker, survey, |change| runtime.block_on(log.import(&worker.id, change)))
            });
            let outcome =
                work.await.unwrap_or_else(|error| Err(format!("The station failed while importing: {error}.")));
            if let Err(error) = store.discard_import(&job.id).await {
                tracing::warn!("A part of an import stays hidden in the log until the next start. {error}");
            }
            let _ = tokio::task::spawn_blocking(move || job.end(outcome)).await;
        });
        Ok(())
    }

    /// Cancels imports that have been abandoned, and all of them when the station closes.
    pub async fn sweep(station: Station) {
        loop {
            let is_closing = tokio::time::timeout(SWEEP_INTERVAL, station.closing()).await.is_ok();
            for job in station.imports.all().into_iter().filter(|job| is_closing || job.is_idle_for(IDLE_LIMIT)) {
                station.imports.cancel(job).await;
            }
            if is_closing {
                return drop(station.imports.turn.acquire().await);
            }
        }
    }
}
