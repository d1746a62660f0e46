//! A tile URL: its kept tiles first, then its server, unless that has just been found out of reach.

use std::{
    collections::HashMap,
    io,
    path::Path,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use leadline_protocol::{UnixMs, base_maps::TileServer};
use sqlx::{
    ConnectOptions, SqlitePool,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};
use tokio::sync::Semaphore;

use super::{
    Address, BaseMapError, Picture, Result, Template,
    ahead::Ahead,
    mbtiles::row_from_south,
    upstream::{self, Trouble},
};
use crate::{clock::now_ms, lock};

/// Of 4 KiB, so 4 GiB in all.
const MAX_KEPT_PAGES: &str = "1048576";
/// An older tile is still given at once, and fetched again behind that.
const FRESH_FOR_MS: UnixMs = 7 * 86_400_000;
/// In an outage, one request in this long tries the server, and waits only briefly for it.
const OUTAGE_PAUSE: Duration = Duration::from_secs(5);
const OUTAGE_PATIENCE: Duration = Duration::from_millis(500);
/// How long, and for how many tiles, it remembers that the server has none.
const ABSENT_FOR: Duration = Duration::from_secs(3600);
const MAX_ABSENT: usize = 10_000;
const CONNECTIONS: usize = 2;
const SCHEMA: &str = "CREATE TABLE IF NOT EXISTS tiles (
    zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, kept_ms INTEGER, tile_data BLOB,
    UNIQUE (zoom_level, tile_column, tile_row))";

pub struct Remote {
    template: Template,
    agent: ureq::Agent,
    connections: Semaphore,
    /// Absent unless the user has said that tiles may be kept.
    kept: Option<SqlitePool>,
    kept_tiles: AtomicU64,
    absent: Mutex<HashMap<Address, Instant>>,
    trouble: Mutex<Option<String>>,
    /// In an outage, when to try the server again.
    retry_at: Mutex<Option<Instant>>,
    pub ahead: Ahead,
}

pub enum Download {
    Kept(Picture),
    Unkept(Picture),
    Absent,
}

impl Remote {
    pub async fn open(url: &str, keeping_allowed: bool, path: &Path) -> Result<Arc<Self>> {
        let template = Template::parse(url).map_err(BaseMapError::Unusable)?;
        let (mut kept, mut count) = (None, 0_i64);
        if keeping_allowed {
            let options = SqliteConnectOptions::new().filename(path).create_if_missing(true);
            let options = options.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Normal);
            let options = options.pragma("max_page_count", MAX_KEPT_PAGES).disable_statement_logging();
            let pool = SqlitePoolOptions::new().max_connections(1).connect_lazy_with(options);
            sqlx::query(SCHEMA).execute(&pool).await.map_err(io::Error::other)?;
            count =
                sqlx::query_scalar("SELECT count(*) FROM tiles").fetch_one(&pool).await.map_err(io::Error::other)?;
            kept = Some(pool);
        }
        Ok(Arc::new(Self {
            template,
            agent: upstream::agent(),
            connections: Semaphore::new(CONNECTIONS),
            kept,
            kept_tiles: AtomicU64::new(count as u64),
            absent: Mutex::default(),
            trouble: Mutex::default(),
            retry_at: Mutex::default(),
            ahead: Ahead::default(),
        }))
    }

    pub async fn close(&self) {
        self.ahead.stop();
        if let Some(kept) = &self.kept {
            kept.close().await;
        }
    }

    pub fn describe(&self) -> TileServer {
        TileServer {
            host: self.template.host().to_owned(),
            keeping_allowed: self.kept.is_some(),
            no_fetching_ahead: self.no_fetching_ahead().map(str::to_owned),
            kept_tiles: self.kept_tiles.load(Relaxed),
            trouble: lock(&self.trouble).clone(),
            fetch: self.ahead.describe(),
        }
    }

    pub fn no_fetching_ahead(&self) -> Option<&'static str> {
        if self.template.forbids_bulk_download() {
            Some("OpenStreetMap's tile policy forbids downloading an area ahead.")
        } else {
            self.kept.is_none().then_some("Its terms were not stated to allow keeping tiles, so none is fetched ahead.")
        }
    }

    /// Only the first is asked of the server. With `is_lenient`, trouble there counts as a missing tile.
    pub async fn first_of(self: &Arc<Self>, wanted: &[Address], is_lenient: bool) -> Result<Option<(u32, Picture)>> {
        for (index, &address @ [zoom, ..]) in wanted.iter().enumerate() {
            if let Some((picture, kept_ms)) = self.kept_tile(address).await {
                if index == 0 && now_ms() - kept_ms > FRESH_FOR_MS {
                    let remote = self.clone();
                    tokio::spawn(async move { drop(remote.download_promptly(address).await) });
                }
                return Ok(Some((zoom, picture)));
            }
            if index == 0 {
                match self.download_promptly(address).await {
                    Some(Download::Kept(picture) | Download::Unkept(picture)) => return Ok(Some((zoom, picture))),
                    None if !is_lenient => return Err(BaseMapError::Upstream(self.last_trouble())),
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    pub fn last_trouble(&self) -> String {
        lock(&self.trouble).clone().unwrap_or_else(|| format!("{} cannot be reached.", self.template.host()))
    }

    pub async fn kept_tile(&self, address @ [zoom, x, _]: Address) -> Option<(Picture, UnixMs)> {
        let query = sqlx::query_as(
            "SELECT tile_data, kept_ms FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?",
        );
        let row = query.bind(zoom).bind(x).bind(row_from_south(address)).fetch_optional(self.kept.as_ref()?).await;
        let (bytes, kept_ms): (Vec<u8>, UnixMs) = row.ok()??;
        Some((Picture::of(bytes)?, kept_ms))
    }

    async fn download_promptly(self: &Arc<Self>, address: Address) -> Option<Download> {
        if lock(&self.absent).get(&address).is_some_and(|since| since.elapsed() < ABSENT_FOR) {
            return Some(Download::Absent);
        }
        let is_probe = match &mut *lock(&self.retry_at) {
            Some(retry_at) if Instant::now() < *retry_at => return None,
            Some(retry_at) => {
                *retry_at = Instant::now() + OUTAGE_PAUSE;
                true
            }
            None => false,
        };
        let remote = self.clone();
        // It goes on by itself if the browser looks away, so that what was asked for is kept.
        let download = tokio::spawn(async move { remote.download(address, is_probe).await });
        if is_probe {
            tokio::time::timeout(OUTAGE_PATIENCE, download).await.ok()?.ok()?
        } else {
            download.await.ok()?
        }
    }

    /// `None` on trouble. Unless it `insists`, it gives up if an outage began while it waited its turn.
    pub async fn download(&self, address: Address, insists: bool) -> Option<Download> {
        let _turn = self.connections.acquire().await.ok()?;
        if !insists && lock(&self.retry_at).is_some() {
            return None;
        }
        let (agent, url) = (self.agent.clone(), self.template.url_of(address));
        let answer = tokio::task::spawn_blocking(move || upstream::fetch(&agent, url)).await.ok()?;
        let is_outage = answer.as_ref().is_err_and(|trouble| trouble.is_outage);
        *lock(&self.retry_at) = is_outage.then(|| Instant::now() + OUTAGE_PAUSE);
        let (download, cause) = match (answer, &self.kept) {
            (Err(Trouble { cause, .. }), _) => (None, Some(cause)),
            (Ok(None), _) => {
                let mut absent = lock(&self.absent);
                if absent.len() == MAX_ABSENT {
                    absent.clear();
                }
                absent.insert(address, Instant::now());
                (Some(Download::Absent), None)
            }
            (Ok(Some(fetched)), None) => (Some(Download::Unkept(fetched.picture)), None),
            (Ok(Some(fetched)), Some(_)) if !fetched.may_be_stored => {
                (Some(Download::Unkept(fetched.picture)), Some("forbids keeping its tiles (no-store)".into()))
            }
            (Ok(Some(fetched)), Some(kept)) => match self.keep(kept, address, &fetched.picture).await {
                Ok(()) => (Some(Download::Kept(fetched.picture)), None),
                Err(_) => {
                    let cause = "sends tiles that cannot be kept: 4 GiB are kept already, or the disk is full";
                    (Some(Download::Unkept(fetched.picture)), Some(cause.into()))
                }
            },
        };
        *lock(&self.trouble) = cause.map(|cause| format!("The server {} {cause}.", self.template.host()));
        download
    }

    async fn keep(&self, kept: &SqlitePool, address @ [zoom, x, _]: Address, picture: &Picture) -> sqlx::Result<()> {
        let statements = [
            "UPDATE tiles SET kept_ms = ?4, tile_data = ?5 WHERE zoom_level = ?1 AND tile_column = ?2 AND tile_row = ?3",
            "INSERT OR IGNORE INTO tiles VALUES (?1, ?2, ?3, ?4, ?5)",
        ];
        let mut added = 0;
        for statement in statements {
            let query = sqlx::query(statement).bind(zoom).bind(x).bind(row_from_south(address)).bind(now_ms());
            added = query.bind(&picture.bytes).execute(kept).await?.rows_affected();
        }
        self.kept_tiles.fetch_add(added, Relaxed);
        Ok(())
    }
}
