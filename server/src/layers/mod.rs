//! The map layers of each mission: its mosaic, its coverage, its bathymetry, its [`scenery`] and its [`ranging`].
//!
//! All but the last are drawn from the mission's [`Sheet`], which says where each frame lies. A request first reads any new
//! frames on to the sheet, where their navigation puts them. Registration follows behind and moves them, so a request
//! never waits for it.

mod bathymetry;
mod cache;
mod coverage;
mod edits;
mod export;
mod ground;
mod lighting;
mod locks;
pub(crate) mod mercator;
mod mosaic;
mod pictures;
mod placed;
mod queries;
mod ranging;
mod refinement;
mod registration;
mod scenery;
mod sheet;
mod soundings;
mod tile;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use image::{ImageError, RgbaImage};
use leadline_protocol::{MissionId, Plan, Polygon, UnixMs, api::Coverage};
use tokio::{
    sync::{Semaphore, watch},
    task::JoinError,
};

pub use self::{
    bathymetry::colour as depth_colour,
    export::Exported,
    mercator::TileAddress,
    placed::PlacedFrames,
    ranging::{ChartPicture, Measured},
    scenery::{HabitatFile, HabitatLayer, TOPICS},
    tile::Tile,
};
use self::{
    cache::Cache,
    coverage::MissionCoverage,
    mercator::TILE_PX,
    mosaic::LastDrawn,
    pictures::Pictures,
    ranging::{Mapping, Tracks},
    refinement::Refining,
    registration::Registration,
    scenery::Scenery,
    sheet::Sheet,
    soundings::Soundings,
    tile::hash,
};
use crate::{
    Station,
    fleet::Fleet,
    follow::{Analysis, Follower, MissionLog, Step},
    lock,
    store::{Store, StoreError},
};

const TILES_BYTES: usize = 16 << 20;
/// What a cache spends on keeping track of an entry.
const ENTRY_BYTES: usize = 256;
const MAX_WORKERS: usize = 4;

#[derive(Debug, thiserror::Error)]
pub enum LayerError {
    #[error(transparent)]
    Store(#[from] StoreError),
    /// What was asked for makes no sense.
    #[error("{0}")]
    Unusable(String),
    /// It cannot be done as things stand.
    #[error("{0}")]
    NotNow(String),
    #[error("The export could not be written in the data folder: {0}.")]
    Unwritable(String),
    #[error("The tile could not be encoded: {0}.")]
    Encoding(#[from] ImageError),
    #[error("The station failed while working on a map layer: {0}.")]
    Worker(#[from] JoinError),
}

/// The layers of every mission. It is cheap to clone.
#[derive(Clone)]
pub struct Layers(Arc<Shared>);

struct Shared {
    store: Store,
    closing: watch::Receiver<bool>,
    workers: Arc<Semaphore>,
    missions: Arc<Follower<MissionLayers>>,
    pictures: Pictures,
    /// By a hash of all that goes into drawing each.
    tiles: Cache<u64, Tile>,
    last_drawn: LastDrawn,
    refiner: Semaphore,
    exporter: Arc<Semaphore>,
    exports_dir: PathBuf,
}

/// Whoever holds two of these locks takes `sheet` last.
struct MissionLayers {
    /// Tells this from an earlier copy of the mission, whose fingerprints meant other things.
    serial: u64,
    fleet: Fleet,
    registration: Mutex<Registration>,
    refining: Mutex<Refining>,
    coverage: Mutex<MissionCoverage>,
    soundings: Mutex<Soundings>,
    scenery: Mutex<Scenery>,
    mapping: Mutex<Mapping>,
    tracks: Mutex<Tracks>,
    sheet: Mutex<Sheet>,
}

impl MissionLayers {
    fn new(fleet: Fleet) -> Self {
        Self {
            serial: crate::random_bits(),
            fleet,
            registration: Mutex::default(),
            refining: Mutex::default(),
            coverage: Mutex::default(),
            soundings: Mutex::default(),
            scenery: Mutex::default(),
            mapping: Mutex::default(),
            tracks: Mutex::default(),
            sheet: Mutex::default(),
        }
    }

    /// The sheet, with every frame of the log on it.
    fn sheet(&self, log: &MissionLog) -> Result<MutexGuard<'_, Sheet>, StoreError> {
        let mut sheet = lock(&self.sheet);
        sheet.catch_up(log)?;
        Ok(sheet)
    }

    fn coverage(&self, log: &MissionLog) -> Result<MutexGuard<'_, MissionCoverage>, StoreError> {
        let mut coverage = lock(&self.coverage);
        coverage.follow_frames(&*self.sheet(log)?);
        coverage.catch_up(log)?;
        Ok(coverage)
    }
}

impl Analysis for MissionLayers {
    fn step(&self, log: &MissionLog) -> Result<Step, StoreError> {
        let Step { behind, frames } = lock(&self.registration).step(self, log)?;
        let others = [self.step_scenery(log, behind)?, self.step_mapping(log)?];
        Ok(Step { behind: behind || others.contains(&true), frames })
    }
}

impl Layers {
    pub fn new(store: Store, fleet: Fleet, data_dir: &Path, closing: watch::Receiver<bool>) -> Self {
        // Half the cores are left to the links and the store. Two workers keep one slow tile from holding up the rest.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self(Arc::new(Shared {
            missions: Follower::new(store.clone(), move || MissionLayers::new(fleet.clone())),
            store,
            closing,
            workers: Arc::new(Semaphore::new((cores / 2).clamp(2, MAX_WORKERS))),
            pictures: Pictures::default(),
            tiles: Cache::new(TILES_BYTES),
            last_drawn: LastDrawn::default(),
            refiner: Semaphore::new(1),
            exporter: Arc::new(Semaphore::new(1)),
            exports_dir: export::emptied_folder(data_dir),
        }))
    }

    /// Registers the frames of live missions until the station closes, and then waits for long jobs to give up.
    pub async fn follow(station: Station) {
        let shared = &station.layers.0;
        shared.missions.run(station.subscribe(), station.closing()).await;
        let _ = tokio::join!(shared.refiner.acquire(), shared.exporter.acquire());
    }

    pub async fn coverage(&self, id: &MissionId, until_ms: Option<UnixMs>) -> Result<Coverage, LayerError> {
        self.work(id, move |_, mission, log| Ok(mission.coverage(log)?.figures(until_ms))).await
    }

    /// Outlines round the ground of a plan's area that is missed, or that is not yet seen. Specks are left out.
    pub async fn unseen(&self, id: &MissionId, plan: &Plan, missed_only: bool) -> Result<Vec<Polygon>, LayerError> {
        let (area, spacing_m) = (plan.area.clone(), plan.options.line_spacing_m());
        self.work(id, move |_, mission, log| Ok(mission.coverage(log)?.unseen(&area, spacing_m, missed_only))).await
    }

    pub async fn coverage_tile(
        &self,
        id: &MissionId,
        address: TileAddress,
        until_ms: Option<UnixMs>,
    ) -> Result<Tile, LayerError> {
        self.work(id, move |shared, mission, log| {
            let coverage = mission.coverage(log)?;
            let Some(ground) = coverage.ground_of(address) else { return shared.empty_tile() };
            let key = hash(("coverage", mission.serial, address, coverage.fingerprint(&ground, until_ms)));
            shared.png_tile(key, || coverage.draw(&ground, until_ms))
        })
        .await
    }

    /// Runs a job off the async threads once a worker is free. A request that is dropped while it waits costs nothing.
    async fn work<T: Send + 'static>(
        &self,
        id: &MissionId,
        job: impl FnOnce(&Shared, &Arc<MissionLayers>, &MissionLog) -> Result<T, LayerError> + Send + 'static,
    ) -> Result<T, LayerError> {
        let shared = self.0.clone();
        let worker = shared.workers.clone().acquire_owned().await.map_err(|_| StoreError::Closed)?;
        let log = MissionLog::open(&shared.store, id).await?;
        let mission = shared.missions.get(id, log.mission.live);
        tokio::task::spawn_blocking(move || {
            let _worker = worker;
            job(&shared, &mission, &log)
        })
        .await?
    }
}

impl Shared {
    fn keep(&self, key: u64, tile: Tile) -> Tile {
        self.tiles.insert(key, tile.clone(), tile.bytes.len() + ENTRY_BYTES);
        tile
    }

    fn png_tile(&self, key: u64, draw: impl FnOnce() -> RgbaImage) -> Result<Tile, LayerError> {
        match self.tiles.get(&key) {
            Some(tile) => Ok(tile),
            None => Ok(self.keep(key, Tile::png(&draw())?)),
        }
    }

    fn empty_tile(&self) -> Result<Tile, LayerError> {
        self.png_tile(hash("empty"), || RgbaImage::new(TILE_PX, TILE_PX))
    }

    fn is_closing(&self) -> bool {
        *self.closing.borrow()
    }
}
