//! Reading an MBTiles file. It is a stranger's database, whose `tiles` may be a view that does anything.

use std::{
    collections::HashMap,
    path::Path,
    time::{Duration, Instant},
};

use leadline_formats::tile_picture::{MAX_TILE_BYTES, MAX_TILE_SIDE_PX};
use leadline_planning::Point;
use leadline_protocol::{Bounds, base_maps::BaseMapContents};
use sqlx::{
    ConnectOptions, Connection, Row, SqliteConnection, SqlitePool,
    sqlite::{SqliteConnectOptions, SqlitePoolOptions},
};

use super::{Address, BaseMapError, Picture, Result};
use crate::layers::mercator::{self, MAX_ZOOM};

const TILE_PATIENCE: Duration = Duration::from_secs(2);
/// Looking through a whole file may take a second longer for each of these.
const INSPECTED_BYTES_PER_S: u64 = 10 << 20;
const INTERRUPTED: &str = "9";
/// SQLite's instructions that can make a huge value in one step, which no deadline would cut short.
const COMPUTING: [&str; 6] = ["Function", "PureFunc", "Concat", "AggStep", "AggStep1", "VOpen"];

pub fn row_from_south([zoom, _, y]: Address) -> u32 {
    (1 << zoom) - 1 - y
}

fn options(path: &Path) -> SqliteConnectOptions {
    let options = SqliteConnectOptions::new().filename(path).read_only(true).immutable(true);
    options.pragma("trusted_schema", "OFF").pragma("cell_size_check", "ON").disable_statement_logging()
}

async fn allow(database: &mut SqliteConnection, patience: Duration) -> sqlx::Result<()> {
    let deadline = Instant::now() + patience;
    database.lock_handle().await?.set_progress_handler(1000, move || Instant::now() < deadline);
    Ok(())
}

/// The row is as the file counts them. A tile that is too large reads as empty.
async fn stored(database: &mut SqliteConnection, [zoom, column, row]: [u32; 3]) -> sqlx::Result<Option<Vec<u8>>> {
    let query = sqlx::query_scalar(
        "SELECT CASE WHEN length(tile_data) <= ? THEN CAST(tile_data AS BLOB) ELSE x'' END FROM tiles
         WHERE zoom_level = ? AND tile_column = ? AND tile_row = ? LIMIT 1",
    );
    query.bind(MAX_TILE_BYTES as u32).bind(zoom).bind(column).bind(row).fetch_optional(database).await
}

pub struct Mbtiles {
    connections: SqlitePool,
    rows_from_north: bool,
}

impl Mbtiles {
    pub fn open(path: &Path, rows_from_north: bool) -> Self {
        let pool = SqlitePoolOptions::new().max_connections(2).idle_timeout(Duration::from_secs(60));
        Self { connections: pool.test_before_acquire(false).connect_lazy_with(options(path)), rows_from_north }
    }

    pub async fn close(&self) {
        self.connections.close().await;
    }

    /// The first of some tiles that it has, with its zoom.
    pub async fn first_of(&self, wanted: &[Address]) -> Result<Option<(u32, Picture)>> {
        let search = async {
            let mut database = self.connections.acquire().await?;
            allow(&mut database, TILE_PATIENCE).await?;
            for &address @ [zoom, x, y] in wanted {
                let row = if self.rows_from_north { y } else { row_from_south(address) };
                if let Some(picture) = stored(&mut database, [zoom, x, row]).await?.and_then(Picture::of) {
                    return Ok(Some((zoom, picture)));
                }
            }
            Ok::<_, sqlx::Error>(None)
        };
        search.await.map_err(|error| BaseMapError::Unusable(format!("The base map's file: {}.", Cause::from(error).0)))
    }
}

/// Completes a sentence that begins with a file's name.
struct Cause(String);

impl From<sqlx::Error> for Cause {
    fn from(error: sqlx::Error) -> Self {
        Self(match error.as_database_error() {
            Some(error) if error.code().as_deref() == Some(INTERRUPTED) => {
                "reading it was cut off, because its tiles have no index or are a view that never ends".into()
            }
            Some(error) if error.message().starts_with("no such") => {
                format!("it is an SQLite database, but not MBTiles ({})", error.message())
            }
            Some(error) => format!("it is damaged or cut short ({})", error.message()),
            None => format!("it is not MBTiles that can be read ({error})"),
        })
    }
}

/// What a file holds, and whether its rows count from the north, against the standard.
pub async fn inspect(file_name: &str, path: &Path) -> Result<(BaseMapContents, bool)> {
    let patience = TILE_PATIENCE + Duration::from_secs(path.metadata()?.len() / INSPECTED_BYTES_PER_S);
    let inspection = async {
        let mut database = options(path).connect().await?;
        let found = look_through(&mut database, patience).await;
        let _ = database.close().await;
        found
    };
    inspection.await.map_err(|Cause(cause)| BaseMapError::Unusable(format!("{file_name}: {cause}.")))
}

async fn computes(database: &mut SqliteConnection, explain: &'static str) -> sqlx::Result<bool> {
    let steps = sqlx::query(explain).fetch_all(database).await?;
    Ok(steps.iter().any(|step| step.try_get_unchecked::<&str, _>(1).is_ok_and(|name| COMPUTING.contains(&name))))
}

async fn metadata(database: &mut SqliteConnection) -> sqlx::Result<HashMap<String, String>> {
    if computes(database, "EXPLAIN SELECT name, value FROM metadata").await? {
        return Ok(HashMap::new());
    }
    let query = sqlx::query_as(
        "SELECT name, CAST(value AS BLOB) FROM metadata
         WHERE name IN ('format', 'bounds', 'attribution') AND length(value) < 10000 LIMIT 10",
    );
    let rows: Vec<(String, Vec<u8>)> = query.fetch_all(database).await?;
    Ok(rows.into_iter().map(|(name, value)| (name, String::from_utf8_lossy(&value).into_owned())).collect())
}

async fn look_through(
    database: &mut SqliteConnection,
    patience: Duration,
) -> std::result::Result<(BaseMapContents, bool), Cause> {
    allow(database, TILE_PATIENCE).await?;
    // Tiles are of use without it.
    let mut metadata = metadata(database).await.unwrap_or_default();
    allow(database, patience).await?;
    if computes(database, "EXPLAIN SELECT zoom_level, tile_column, tile_row, tile_data FROM tiles").await? {
        return Err(Cause("its tiles are computed by a view, not stored, and that is not run".into()));
    }
    let levels = sqlx::query_as("SELECT CAST(min(zoom_level) AS INT), CAST(max(zoom_level) AS INT) FROM tiles");
    let (Some(min_zoom), Some(max_zoom)): (Option<i64>, Option<i64>) = levels.fetch_one(&mut *database).await? else {
        return Err(Cause("it holds no tiles".into()));
    };
    let span = sqlx::query_as(
        "SELECT min(tile_column), max(tile_column), min(tile_row), max(tile_row) FROM tiles WHERE zoom_level = ?",
    );
    let (left, right, low, high): (i64, i64, i64, i64) = span.bind(max_zoom).fetch_one(&mut *database).await?;
    if min_zoom < 0 || max_zoom > MAX_ZOOM.into() || left.min(low) < 0 || right.max(high) >= 1 << max_zoom {
        return Err(Cause(format!("its tiles are not those of Web Mercator, at levels from 0 to {MAX_ZOOM}")));
    }
    let first = sqlx::query_scalar("SELECT tile_row FROM tiles WHERE zoom_level = ? AND tile_column = ? LIMIT 1");
    let row: u32 = first.bind(max_zoom).bind(left).fetch_one(&mut *database).await?;
    allow(database, TILE_PATIENCE).await?;
    let sample = stored(database, [max_zoom as u32, left as u32, row]).await?.unwrap_or_default();
    // Vector tiles are gzipped, or begin with a layer.
    let is_vector = matches!(sample[..], [0x1f, 0x8b, ..] | [0x1a, ..])
        || metadata.get("format").is_some_and(|format| ["pbf", "mvt"].contains(&format.as_str()));
    if Picture::of(sample).is_none() {
        return Err(Cause(match is_vector {
            true => {
                "it holds vector tiles, which cannot be drawn; export it as raster tiles (PNG, JPEG or WebP)".into()
            }
            false => format!(
                "its tiles are not PNG, JPEG or WebP pictures of up to {MAX_TILE_SIDE_PX} pixels a side and {} MiB",
                MAX_TILE_BYTES >> 20
            ),
        }));
    }

    let corner = |x: i64, y: i64| Point::new(x as f64, y as f64) / (max_zoom as f64).exp2();
    let from_north = mercator::bounds(corner(left, low), corner(right + 1, high + 1));
    let from_south = Bounds { south: -from_north.north, north: -from_north.south, ..from_north };
    let stated = metadata.get("bounds").and_then(|text| stated_bounds(text));
    let agrees = |tiled: Bounds| stated.is_some_and(|it| it.south < tiled.north && tiled.south < it.north);
    let rows_from_north = agrees(from_north) && !agrees(from_south);
    let tiled = if rows_from_north { from_north } else { from_south };
    let note = "Its rows are counted from the north, as its bounds show, although MBTiles counts from the south.";
    let contents = BaseMapContents {
        attribution: metadata.remove("attribution").unwrap_or_default(),
        // Many writers state the whole world, whatever they hold.
        bounds: Some(stated.filter(|it| agrees(tiled) && it.east - it.west < 359.0).unwrap_or(tiled)),
        min_zoom: min_zoom as u32,
        max_zoom: max_zoom as u32,
        colour_scale: None,
        notes: rows_from_north.then(|| note.to_owned()).into_iter().collect(),
    };
    Ok((contents, rows_from_north))
}

fn stated_bounds(text: &str) -> Option<Bounds> {
    let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    let [west, south, east, north] = numbers[..] else { return None };
    let is_sound = west.abs() <= 360.0 && east.abs() <= 360.0 && -90.0 <= south && south < north && north <= 90.0;
    is_sound.then_some(Bounds { west, south, east: if east < west { east + 360.0 } else { east }, north })
}
