//! The map layers: the mosaic and the coverage of each mission.
//!
//! Nothing here is stored. Each request first catches its mission up from the log, so a live view, a review and the
//! first look after a restart all take one path, and a mission that nobody looks at costs nothing.

mod cache;
mod coverage;
mod lighting;
mod log;
mod mercator;
mod mosaic;
mod pictures;
mod tile;

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicU64, Ordering},
};

use image::{ImageError, RgbaImage};
use leadline_protocol::{MissionId, Plan, Polygon, UnixMs, api::Coverage};
use tokio::{sync::Semaphore, task::JoinError};

use self::{
    cache::Cache,
    coverage::MissionCoverage,
    log::MissionLog,
    mercator::TILE_PX,
    mosaic::{Drawn, Mosaic},
    pictures::Pictures,
    tile::hash,
};
pub use self::{mercator::TileAddress, tile::Tile};
use crate::store::{Store, StoreError};

const MISSIONS_KEPT: usize = 3;
const TILES_BYTES: usize = 16 << 20;
/// What a cache spends on keeping track of an entry.
const ENTRY_BYTES: usize = 256;
const MAX_WORKERS: usize = 4;

#[derive(Debug, thiserror::Error)]
pub enum LayerError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("The tile could not be encoded: {0}.")]
    Encoding(#[from] ImageError),
    #[error("The station failed while drawing a map layer: {0}.")]
    Worker(#[from] JoinError),
}

/// The layers of every mission. It is cheap to clone.
#[derive(Clone)]
pub struct Layers(Arc<Shared>);

struct Shared {
    workers: Arc<Semaphore>,
    missions: Cache<MissionId, Arc<MissionLayers>>,
    missions_opened: AtomicU64,
    pictures: Pictures,
    /// By a hash of all that goes into drawing each.
    tiles: Cache<u64, Tile>,
}

#[derive(Default)]
struct MissionLayers {
    /// Tells this from an earlier copy of the mission, whose fingerprints meant other things.
    serial: u64,
    mosaic: Mutex<Mosaic>,
    coverage: Mutex<MissionCoverage>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Default for Layers {
    fn default() -> Self {
        // Half the cores are left to the links and the store. Two workers keep one slow tile from holding up the rest.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self(Arc::new(Shared {
            workers: Arc::new(Semaphore::new((cores / 2).clamp(2, MAX_WORKERS))),
            missions: Cache::new(MISSIONS_KEPT),
            missions_opened: AtomicU64::new(0),
            pictures: Pictures::default(),
            tiles: Cache::new(TILES_BYTES),
        }))
    }
}

impl Layers {
    pub async fn coverage(
        &self,
        store: &Store,
        id: &MissionId,
        until_ms: Option<UnixMs>,
    ) -> Result<Coverage, LayerError> {
        self.work(store, id, move |_, mission, log| {
            let mut coverage = lock(&mission.coverage);
            coverage.catch_up(log)?;
            Ok(coverage.figures(until_ms))
        })
        .await
    }

    /// Outlines round the ground of a plan's area that is missed, or that is not yet seen. Specks are left out.
    pub async fn unseen(
        &self,
        store: &Store,
        id: &MissionId,
        plan: &Plan,
        missed_only: bool,
    ) -> Result<Vec<Polygon>, LayerError> {
        let (area, spacing_m) = (plan.area.clone(), plan.options.line_spacing_m());
        self.work(store, id, move |_, mission, log| {
            let mut coverage = lock(&mission.coverage);
            coverage.catch_up(log)?;
            Ok(coverage.unseen(&area, spacing_m, missed_only))
        })
        .await
    }

    pub async fn coverage_tile(
        &self,
        store: &Store,
        id: &MissionId,
        address: TileAddress,
        until_ms: Option<UnixMs>,
    ) -> Result<Tile, LayerError> {
        self.work(store, id, move |shared, mission, log| {
            let mut coverage = lock(&mission.coverage);
            coverage.catch_up(log)?;
            let Some(ground) = coverage.ground_of(address) else { return shared.empty_tile() };
            let key = hash(("coverage", mission.serial, address, coverage.fingerprint(&ground, until_ms)));
            match shared.tiles.get(&key) {
                Some(tile) => Ok(tile),
                None => Ok(shared.keep(key, Tile::png(&coverage.draw(&ground, until_ms))?)),
            }
        })
        .await
    }

    pub async fn mosaic_tile(
        &self,
        store: &Store,
        id: &MissionId,
        address: TileAddress,
        until_ms: Option<UnixMs>,
    ) -> Result<Tile, LayerError> {
        self.work(store, id, move |shared, mission, log| {
            lock(&mission.mosaic).catch_up(log)?;
            loop {
                let frames = lock(&mission.mosaic).frames_in(address, until_ms);
                if frames.is_empty() {
                    return shared.empty_tile();
                }
                let key = hash(("mosaic", address, &frames));
                if let Some(tile) = shared.tiles.get(&key) {
                    return Ok(tile);
                }
                match mosaic::draw(address, &frames, &shared.pictures, log)? {
                    Drawn::Whole(picture) => return Ok(shared.keep(key, Tile::photograph(&picture)?)),
                    Drawn::Lacking(ids) => lock(&mission.mosaic).leave_out(&ids),
                }
            }
        })
        .await
    }

    /// Runs a job off the async threads once a worker is free. A request that is dropped while it waits costs nothing.
    async fn work<T: Send + 'static>(
        &self,
        store: &Store,
        id: &MissionId,
        job: impl FnOnce(&Shared, &MissionLayers, &MissionLog) -> Result<T, LayerError> + Send + 'static,
    ) -> Result<T, LayerError> {
        let shared = self.0.clone();
        let worker = shared.workers.clone().acquire_owned().await.map_err(|_| StoreError::Closed)?;
        let log = MissionLog::open(store, id).await?;
        let mission = shared.missions.get_or_insert(id, 1, || {
            Arc::new(MissionLayers {
                serial: shared.missions_opened.fetch_add(1, Ordering::Relaxed),
                ..Default::default()
            })
        });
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

    fn empty_tile(&self) -> Result<Tile, LayerError> {
        let key = hash("empty");
        match self.tiles.get(&key) {
            Some(tile) => Ok(tile),
            None => Ok(self.keep(key, Tile::png(&RgbaImage::new(TILE_PX, TILE_PX))?)),
        }
    }
}
