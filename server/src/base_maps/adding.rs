//! The three ways in: an uploaded file, a mission's mosaic and a tile URL.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
};

use axum::body::Body;
use futures_util::StreamExt;
use leadline_formats::geotiff::is_tiff;
use leadline_protocol::{
    BaseMapId,
    api::Mission,
    base_maps::{BaseMap, BaseMapContents, BaseMapKind, TileUrl},
};
use tokio::io::{AsyncWriteExt, BufWriter};

use super::{
    BaseMapError::{NotNow, Unusable},
    BaseMaps, Entry, MAX_NAME_CHARS, Result, TILES_FILE, Template, checked_name, geotiff, mbtiles,
    record::{Record, clear_work},
};
use crate::{
    export::Format,
    layers::{Layers, mercator::MAX_ZOOM},
    lock, random_bits,
};

pub const UPLOAD_FILE: &str = "upload";
const MAX_UPLOAD_BYTES: u64 = 64 << 30;
const MAX_BASE_MAPS: usize = 500;
const USUAL_LAST_ZOOM: u32 = 19;
const SQLITE_SIGNATURE: &[u8] = b"SQLite format 3\0";

/// A new base map's folder. It goes again unless the base map is listed, as when an upload is broken off.
struct Claim {
    id: BaseMapId,
    folder: PathBuf,
    is_listed: bool,
}

impl Drop for Claim {
    fn drop(&mut self) {
        if !self.is_listed {
            let _ = fs::remove_dir_all(&self.folder);
        }
    }
}

impl BaseMaps {
    fn claim(&self) -> Result<Claim> {
        if lock(&self.entries).len() >= MAX_BASE_MAPS {
            return Err(NotNow(format!("The station keeps at most {MAX_BASE_MAPS} base maps. Delete one first.")));
        }
        let id = BaseMapId::from_bits(random_bits());
        let folder = self.folder.join(id.as_str());
        fs::create_dir_all(&folder)?;
        Ok(Claim { id, folder, is_listed: false })
    }

    /// With `contents` it is ready at once.
    async fn enter(
        &self,
        mut claim: Claim,
        mut record: Record,
        contents: Option<BaseMapContents>,
    ) -> Result<Arc<Entry>> {
        let is_ready = contents.map(|contents| record.complete(contents)).is_some();
        let entry = Entry::new(claim.id.clone(), claim.folder.clone(), record);
        if is_ready {
            entry.open_source().await?;
        }
        entry.change(|_| {}).await?;
        claim.is_listed = true;
        lock(&self.entries).push(entry.clone());
        Ok(entry)
    }

    /// Goes by the file's content, not its name.
    pub async fn add_file(&self, file_name: &str, body: Body) -> Result<BaseMap> {
        let (file_name, claim) = (shortened(file_name), self.claim()?);
        let stem = Path::new(&file_name).file_stem().and_then(|stem| stem.to_str());
        let (name, upload) = (checked_name(stem.unwrap_or(&file_name))?, claim.folder.join(UPLOAD_FILE));
        if is_tiff(&receive(&file_name, body, &upload).await?) {
            let picture = geotiff::open(file_name, upload).await?;
            let entry = self.enter(claim, Record::new(name, BaseMapKind::Geotiff), None).await?;
            let work = geotiff::tile(picture, entry.clone(), self.tiler.clone(), self.closing.clone());
            return Ok(prepare(entry, work));
        }
        let tiles = claim.folder.join(TILES_FILE);
        fs::rename(upload, &tiles)?;
        let (contents, rows_from_north) = mbtiles::inspect(&file_name, &tiles).await?;
        let mut record = Record::new(name, BaseMapKind::Mbtiles);
        record.rows_from_north = rows_from_north;
        Ok(self.enter(claim, record, Some(contents)).await?.describe())
    }

    /// A copy, so that it takes nothing from a live survey and outlasts the mission.
    pub(crate) async fn add_mosaic(&self, mission: Mission, layers: Layers) -> Result<BaseMap> {
        if mission.frame_count == 0 {
            return Err(NotNow(format!("The mission {:?} has no frames, so it has no mosaic.", mission.name)));
        }
        let record = Record::new(shortened(&format!("Mosaic of {}", mission.name)), BaseMapKind::Mosaic);
        let entry = self.enter(self.claim()?, record, None).await?;
        let tiles = entry.folder.join(TILES_FILE);
        Ok(prepare(entry, async move {
            let exported = layers.export(&mission.id, Format::MbTiles, None).await;
            let exported = exported.map_err(|error| Unusable(error.to_string()))?;
            fs::rename(&exported.path, &tiles)?;
            Ok(mbtiles::inspect(&mission.name, &tiles).await?.0)
        }))
    }

    /// Asks the server for nothing.
    pub async fn add_url(&self, new: TileUrl) -> Result<BaseMap> {
        let template = Template::parse(&new.url).map_err(Unusable)?;
        let max_zoom = new.max_zoom.unwrap_or(USUAL_LAST_ZOOM);
        if max_zoom > MAX_ZOOM {
            return Err(Unusable(format!("The last level is {max_zoom}. It must be from 0 to {MAX_ZOOM}.")));
        }
        let name = checked_name(new.name.as_deref().unwrap_or(template.host()))?;
        let attribution =
            if new.attribution.trim().is_empty() { template.usual_attribution() } else { new.attribution };
        let mut record = Record::new(name, BaseMapKind::TileUrl);
        (record.url, record.keeping_allowed) = (Some(new.url), new.keeping_allowed);
        let contents = BaseMapContents { attribution, max_zoom, ..BaseMapContents::default() };
        Ok(self.enter(self.claim()?, record, Some(contents)).await?.describe())
    }
}

fn shortened(name: &str) -> String {
    name.chars().take(MAX_NAME_CHARS).collect()
}

/// Runs `work` in the background until it ends or the base map is deleted.
fn prepare(entry: Arc<Entry>, work: impl Future<Output = Result<BaseMapContents>> + Send + 'static) -> BaseMap {
    let (described, mut deleted) = (entry.describe(), entry.deleted.subscribe());
    tokio::spawn(async move {
        let outcome = tokio::select! {
            outcome = work => outcome,
            _ = deleted.wait_for(|deleted| *deleted) => return,
        };
        let finished = async {
            let contents = outcome?;
            entry.open_source().await?;
            entry.change(|record| record.complete(contents)).await
        };
        if let Err(error) = finished.await {
            clear_work(&entry.folder);
            let _ = entry.change(move |record| record.fail(error.to_string())).await;
        }
    });
    described
}

/// Streams a body to disk, and gives its first bytes.
async fn receive(file_name: &str, body: Body, path: &Path) -> Result<Vec<u8>> {
    let mut file = BufWriter::with_capacity(1 << 20, tokio::fs::File::create(path).await?);
    let (mut stream, mut start, mut total_bytes) = (body.into_data_stream(), Vec::new(), 0);
    let is_known = |start: &[u8]| start == SQLITE_SIGNATURE || is_tiff(start);
    let mut written = io::Result::Ok(());
    while let Some(bytes) = stream.next().await {
        let bytes = bytes.map_err(|_| Unusable(format!("{file_name}: the upload was broken off.")))?;
        total_bytes += bytes.len() as u64;
        if total_bytes > MAX_UPLOAD_BYTES {
            return Err(Unusable(format!("{file_name}: it is over the limit of {} GiB.", MAX_UPLOAD_BYTES >> 30)));
        }
        start.extend(bytes.iter().take(SQLITE_SIGNATURE.len() - start.len()));
        // A browser hears no answer until it has sent everything, so what is of no use is still read.
        if written.is_ok() && (start.len() < SQLITE_SIGNATURE.len() || is_known(&start)) {
            written = file.write_all(&bytes).await;
            if written.is_err() {
                // The mission log needs the room.
                let _ = file.get_ref().set_len(0).await;
            }
        }
    }
    written?;
    if !is_known(&start) {
        let cause = match start[..] {
            [] => "it is empty",
            [b'P', b'K', ..] => "it is a zip archive; unpack it, and add the MBTiles or GeoTIFF file inside",
            [b'P', b'M', b'T', ..] => "it is a PMTiles file; convert it to MBTiles",
            _ => "it is neither an MBTiles file nor a GeoTIFF",
        };
        return Err(Unusable(format!("{file_name}: {cause}.")));
    }
    file.flush().await?;
    file.get_ref().sync_all().await?;
    Ok(start)
}
