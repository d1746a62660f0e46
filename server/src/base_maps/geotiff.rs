//! A GeoTIFF's tiles, written once to an MBTiles file.

use std::{
    fs::{self, File},
    io,
    path::PathBuf,
    sync::Arc,
};

use image::RgbaImage;
use leadline_formats::{
    geotiff::{GeoTiff, TileSink},
    raster::{BLOCK_PX, Colours, Raster, write_png},
};
use leadline_protocol::base_maps::BaseMapContents;
use sqlx::{
    ConnectOptions, Connection, SqliteConnection,
    sqlite::{SqliteConnectOptions, SqliteJournalMode},
};
use tokio::{
    runtime::Handle,
    sync::{Semaphore, watch},
    task::spawn_blocking,
};

use super::{Address, BaseMapError::Unusable, Entry, Result, TILES_FILE, adding::UPLOAD_FILE, mbtiles::row_from_south};
use crate::{
    export::MBTILES_SCHEMA,
    layers::{Tile, depth_colour},
    lock,
};

pub async fn open(file_name: String, path: PathBuf) -> Result<GeoTiff<File>> {
    let unsound = Unusable(format!("{file_name}: it is not a TIFF that can be read."));
    let opening = spawn_blocking(move || {
        GeoTiff::open(&file_name, File::open(path)?).map_err(|error| Unusable(format!("{error}.")))
    });
    opening.await.map_err(|_| unsound)?
}

/// Waits its turn. The uploaded file goes once its tiles are made.
pub async fn tile(
    picture: GeoTiff<File>,
    entry: Arc<Entry>,
    turns: Arc<Semaphore>,
    closing: watch::Receiver<bool>,
) -> Result<BaseMapContents> {
    let turn = turns.acquire_owned().await;
    let options = SqliteConnectOptions::new().filename(entry.folder.join(TILES_FILE)).create_if_missing(true);
    // The file is thrown away unless it is finished, so it needs no journal.
    let options = options.journal_mode(SqliteJournalMode::Off).disable_statement_logging();
    let mut database = options.connect().await.map_err(io::Error::other)?;
    sqlx::raw_sql(MBTILES_SCHEMA).execute(&mut database).await.map_err(io::Error::other)?;
    let as_jpeg = picture.is_photograph();
    let mut writer = Writer { database, runtime: Handle::current(), entry: entry.clone(), closing, as_jpeg };
    let tiling = spawn_blocking(move || {
        let (_turn, mut scratch) = (turn, tempfile::tempfile_in(&writer.entry.folder)?);
        let contents = picture.tile(&mut scratch, |share| depth_colour(share).0, &mut writer);
        Ok::<_, super::BaseMapError>((contents.map_err(|error| Unusable(format!("{error}.")))?, writer.database))
    });
    let (contents, mut database) = tiling.await.map_err(io::Error::other)??;
    sqlx::raw_sql("COMMIT").execute(&mut database).await.map_err(io::Error::other)?;
    database.close().await.map_err(io::Error::other)?;
    fs::remove_file(entry.folder.join(UPLOAD_FILE))?;
    Ok(contents)
}

struct Writer {
    database: SqliteConnection,
    runtime: Handle,
    entry: Arc<Entry>,
    closing: watch::Receiver<bool>,
    as_jpeg: bool,
}

impl TileSink for Writer {
    fn put(&mut self, address: Address, pixels: &[u8]) -> io::Result<()> {
        let mut bytes = Vec::new();
        if self.as_jpeg {
            let picture = RgbaImage::from_raw(BLOCK_PX, BLOCK_PX, pixels.to_vec()).ok_or(io::ErrorKind::InvalidData)?;
            bytes = Tile::photograph(&picture).map_err(io::Error::other)?.bytes.into();
        } else {
            let draw = &mut |_| Some(pixels.to_vec());
            let mut raster = Raster { width_px: BLOCK_PX, height_px: BLOCK_PX, colours: Colours::Rgba, draw };
            write_png(&mut raster, &mut bytes).map_err(io::Error::other)?;
        }
        let insert = sqlx::query("INSERT INTO tiles VALUES (?, ?, ?, ?)").bind(address[0]).bind(address[1]);
        let insert = insert.bind(row_from_south(address)).bind(bytes);
        self.runtime.block_on(insert.execute(&mut self.database)).map(drop).map_err(io::Error::other)
    }

    fn advance(&mut self, done: f64) -> bool {
        *lock(&self.entry.progress) = Some(done);
        !*self.entry.deleted.borrow() && !*self.closing.borrow()
    }
}
