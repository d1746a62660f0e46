//! Charts and imagery to lie under the station's layers. Each has a folder of its own, apart from the mission log.

mod adding;
mod ahead;
mod geotiff;
mod mbtiles;
mod record;
mod remote;
mod template;
mod upstream;

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock},
};

use leadline_protocol::{
    BaseMapId,
    base_maps::{BaseMap, BaseMapStage, TileFetch, TileFetchRequest},
};
use tokio::sync::{Semaphore, watch};

use self::{mbtiles::Mbtiles, record::Record, remote::Remote};
pub use self::{template::Template, upstream::may_connect_to};
use crate::lock;

const FOLDER: &str = "base-maps";
const TILES_FILE: &str = "tiles.mbtiles";
const MAX_NAME_CHARS: usize = 200;

/// Zoom, column, and row from the north.
pub type Address = [u32; 3];

#[derive(Debug, thiserror::Error)]
pub enum BaseMapError {
    #[error("There is no base map {0}.")]
    NotFound(BaseMapId),
    #[error("{0}")]
    Unusable(String),
    #[error("{0}")]
    NotNow(String),
    /// A tile server's fault, or the network's.
    #[error("{0}")]
    Upstream(String),
    #[error("The base map cannot be written to the data folder: {0}.")]
    Unwritable(#[from] std::io::Error),
}

type Result<T> = std::result::Result<T, BaseMapError>;

pub struct Picture {
    pub bytes: Vec<u8>,
    pub media_type: &'static str,
    /// How long a browser may reuse it.
    pub max_age_s: u32,
}

impl Picture {
    fn of(bytes: Vec<u8>) -> Option<Self> {
        Some(Self { media_type: leadline_formats::tile_picture::media_type(&bytes)?, bytes, max_age_s: 86_400 })
    }
}

enum Source {
    File(Mbtiles),
    Remote(Arc<Remote>),
}

struct Entry {
    id: BaseMapId,
    folder: PathBuf,
    record: Mutex<Record>,
    progress: Mutex<Option<f64>>,
    /// Set once it is ready.
    source: OnceLock<Source>,
    deleted: watch::Sender<bool>,
}

impl Entry {
    fn new(id: BaseMapId, folder: PathBuf, record: Record) -> Arc<Self> {
        let (progress, source, deleted) = (Mutex::default(), OnceLock::new(), watch::Sender::new(false));
        Arc::new(Self { id, folder, record: Mutex::new(record), progress, source, deleted })
    }

    async fn open_source(&self) -> Result<()> {
        let (record, path) = (lock(&self.record).clone(), self.folder.join(TILES_FILE));
        let source = match &record.url {
            Some(url) => Source::Remote(Remote::open(url, record.keeping_allowed, &path).await?),
            None => Source::File(Mbtiles::open(&path, record.rows_from_north)),
        };
        let _ = self.source.set(source);
        Ok(())
    }

    fn describe(&self) -> BaseMap {
        let Record { name, kind, stage, error, contents, .. } = lock(&self.record).clone();
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        BaseMap {
            id: self.id.clone(),
            name,
            kind,
            stage,
            progress: lock(&self.progress).filter(|_| stage == BaseMapStage::Preparing),
            error,
            contents,
            size_bytes: files.filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum(),
            server: self.remote().ok().map(|remote| remote.describe()),
        }
    }

    fn remote(&self) -> Result<&Arc<Remote>> {
        match self.source.get() {
            Some(Source::Remote(remote)) => Ok(remote),
            _ => Err(BaseMapError::NotNow("Only a tile URL has tiles to fetch.".into())),
        }
    }

    async fn change(self: &Arc<Self>, change: impl FnOnce(&mut Record) + Send + 'static) -> Result<()> {
        let entry = self.clone();
        let saving = tokio::task::spawn_blocking(move || {
            let mut record = lock(&entry.record);
            change(&mut record);
            if *entry.deleted.borrow() { Ok(()) } else { record.save(&entry.folder) }
        });
        Ok(saving.await.map_err(std::io::Error::other)??)
    }
}

pub struct BaseMaps {
    folder: PathBuf,
    /// Oldest first.
    entries: Mutex<Vec<Arc<Entry>>>,
    /// One GeoTIFF is tiled at a time.
    tiler: Arc<Semaphore>,
    closing: watch::Receiver<bool>,
}

impl BaseMaps {
    /// A base map that cannot be opened never keeps the station from starting.
    pub async fn open(data_dir: &Path, closing: watch::Receiver<bool>) -> Self {
        let (folder, mut entries) = (data_dir.join(FOLDER), Vec::new());
        for path in fs::read_dir(&folder).into_iter().flatten().flatten().map(|item| item.path()) {
            let Some(id) = path.file_name().and_then(|name| name.to_str()?.parse().ok()) else { continue };
            let Some(record) = Record::recover(&path) else { continue };
            let is_ready = record.stage == BaseMapStage::Ready;
            let entry = Entry::new(id, path, record);
            if is_ready && let Err(error) = entry.open_source().await {
                lock(&entry.record).fail(error.to_string());
            }
            entries.push(entry);
        }
        entries.sort_by_key(|entry| lock(&entry.record).added_ms);
        Self { folder, entries: Mutex::new(entries), tiler: Arc::new(Semaphore::new(1)), closing }
    }

    fn entry(&self, id: &BaseMapId) -> Result<Arc<Entry>> {
        let found = lock(&self.entries).iter().find(|entry| entry.id == *id).cloned();
        found.ok_or_else(|| BaseMapError::NotFound(id.clone()))
    }

    pub fn list(&self) -> Vec<BaseMap> {
        let entries = lock(&self.entries).clone();
        entries.iter().map(|entry| entry.describe()).collect()
    }

    pub fn get(&self, id: &BaseMapId) -> Result<BaseMap> {
        Ok(self.entry(id)?.describe())
    }

    pub async fn rename(&self, id: &BaseMapId, name: &str) -> Result<BaseMap> {
        let (entry, name) = (self.entry(id)?, checked_name(name)?);
        entry.change(|record| record.name = name).await?;
        Ok(entry.describe())
    }

    /// Also gives up any work on it.
    pub async fn delete(&self, id: &BaseMapId) -> Result<()> {
        let entry = self.entry(id)?;
        lock(&self.entries).retain(|entry| entry.id != *id);
        entry.deleted.send_replace(true);
        match entry.source.get() {
            Some(Source::File(file)) => file.close().await,
            Some(Source::Remote(remote)) => remote.close().await,
            None => {}
        }
        let removing = tokio::task::spawn_blocking(move || {
            let _no_saving = lock(&entry.record);
            Record::discard(&entry.folder)
        });
        Ok(removing.await.map_err(std::io::Error::other)??)
    }

    /// With `or_coarser`, a missing tile gives the nearest above it that is at hand. The zoom of the one given comes too.
    pub async fn tile(&self, id: &BaseMapId, address: Address, or_coarser: bool) -> Result<Option<(u32, Picture)>> {
        let (entry, [zoom, x, y]) = (self.entry(id)?, address);
        let max_zoom = lock(&entry.record).contents.max_zoom;
        let levels = (if or_coarser { 0 } else { zoom }..=zoom.min(max_zoom)).rev();
        let wanted: Vec<Address> = levels.map(|level| [level, x >> (zoom - level), y >> (zoom - level)]).collect();
        match entry.source.get() {
            Some(Source::File(file)) => file.first_of(&wanted).await,
            Some(Source::Remote(remote)) => remote.first_of(&wanted, or_coarser).await,
            None => Err(BaseMapError::NotNow("The base map is not ready, so it has no tiles.".into())),
        }
    }

    pub fn fetch_ahead(&self, id: &BaseMapId, request: &TileFetchRequest) -> Result<TileFetch> {
        let entry = self.entry(id)?;
        let last_zoom = lock(&entry.record).contents.max_zoom;
        ahead::begin(entry.remote()?, request, last_zoom)
    }

    pub fn stop_fetching(&self, id: &BaseMapId) -> Result<()> {
        self.entry(id)?.remote()?.ahead.stop();
        Ok(())
    }
}

fn checked_name(name: &str) -> Result<String> {
    let name = name.replace(char::is_control, " ").trim().to_owned();
    if name.is_empty() || name.chars().count() > MAX_NAME_CHARS {
        return Err(BaseMapError::Unusable(format!("A base map's name has 1 to {MAX_NAME_CHARS} characters.")));
    }
    Ok(name)
}
