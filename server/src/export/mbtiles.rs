//! MBTiles 1.3: PNG tiles in Web Mercator at every zoom level, in an SQLite file.

use std::{f64::consts::TAU, path::Path};

use anyhow::{Context, ensure};
use leadline_formats::raster::{BLOCK_PX, Colours, MAX_GEOTIFF_PIXELS, Raster, RasterError, halve, write_png};
use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::LatLon;
use leadline_vision::{Placement, mosaic::Window};
use sqlx::{
    ConnectOptions, Connection, SqliteConnection,
    sqlite::{SqliteConnectOptions, SqliteJournalMode},
};
use tokio::runtime::{Builder, Runtime};

use super::{Scene, bounds, painter::Painter};
use crate::layers::mercator::{MAX_ZOOM, project, unproject};

const EQUATOR_M: f64 = TAU * 6_378_137.0;
/// Pixels may be this much larger than was asked, before it takes four times as many tiles.
const COARSER_BY: f64 = 1.2;
/// It leaves a transaction open.
pub const SCHEMA: &str = "
    PRAGMA application_id = 0x4d504258;
    BEGIN;
    CREATE TABLE metadata (name TEXT PRIMARY KEY, value TEXT);
    CREATE TABLE tiles (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data BLOB);
    CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row);";

pub fn write(scene: &mut Scene, frame: &LocalFrame, path: &Path, progress: &mut dyn FnMut(f64)) -> anyhow::Result<()> {
    let middle = frame.to_lat_lon(scene.frames[0].0.centre());
    let in_mercator = |(placement, _): &(Placement, _)| {
        let corners = placement.corners().map(|corner| project(frame.to_lat_lon(corner).unwrapped_near(middle.lon)));
        Placement::from_corners(corners).context("a frame is too small to place")
    };
    let placements: Vec<Placement> = scene.frames.iter().map(in_mercator).collect::<anyhow::Result<_>>()?;
    let (low, high) = bounds(&placements);
    ensure!(low.y >= 0.0 && high.y <= 1.0, "MBTiles end at 85 degrees of latitude. Export a GeoTIFF");

    let world_px = EQUATOR_M * middle.lat.to_radians().cos() / (scene.pixel_size * COARSER_BY);
    let max_zoom = ((world_px / f64::from(BLOCK_PX)).log2().ceil() as u32).min(MAX_ZOOM);
    let size_px = (high - low) * f64::from(BLOCK_PX) * f64::from(1_u32 << max_zoom);
    if size_px.product() > MAX_GEOTIFF_PIXELS as f64 {
        let (width_px, height_px, most_pixels) = (size_px.x as u32, size_px.y as u32, MAX_GEOTIFF_PIXELS);
        Err(RasterError::TooLarge { format: "MBTiles", width_px, height_px, most_side_px: u32::MAX, most_pixels })?;
    }
    let metadata = metadata(scene.name, [unproject(low), unproject(high)], size_px.max(), max_zoom);

    // What reaches past the 180th meridian shows at the map's other edge.
    let copies = |(frame, placement): (usize, &Placement)| {
        [-1.0, 0.0, 1.0].map(|turns| (frame, placement.shifted(Vector::new(turns, 0.0))))
    };
    let on_map = |(_, placement): &(usize, Placement)| placement.corners().iter().any(|at| (0.0..1.0).contains(&at.x));
    let painter = Painter::new(scene, placements.iter().enumerate().flat_map(copies).filter(on_map).collect());

    let runtime = Builder::new_current_thread().enable_time().build()?;
    // The file is thrown away unless it is finished, so it needs no journal.
    let options = SqliteConnectOptions::new().filename(path).journal_mode(SqliteJournalMode::Off);
    let mut database = runtime.block_on(options.disable_statement_logging().connect())?;
    runtime.block_on(sqlx::raw_sql(SCHEMA).execute(&mut database))?;
    let everything = painter.everything();
    let mut tiler = Tiler { painter, max_zoom, runtime, database, done: 0.0, progress };
    tiler.tile([0, 0, 0], &everything, 1.0)?;
    let Tiler { runtime, mut database, .. } = tiler;
    runtime.block_on(async {
        for (name, value) in metadata {
            sqlx::query("INSERT INTO metadata VALUES (?, ?)").bind(name).bind(value).execute(&mut database).await?;
        }
        sqlx::raw_sql("COMMIT").execute(&mut database).await?;
        Ok(database.close().await?)
    })
}

fn metadata(name: &str, corners: [LatLon; 2], side_px: f64, max_zoom: u32) -> [(&'static str, String); 7] {
    let [LatLon { lat: north, lon: west }, LatLon { lat: south, lon: east }] = corners;
    let middle = LatLon::new((north + south) / 2.0, (west + east) / 2.0).unwrapped_near(0.0);
    let (west, east) = if west < -180.0 || east > 180.0 { (-180.0, 180.0) } else { (west, east) };
    let whole_zoom = max_zoom.saturating_sub((side_px / f64::from(2 * BLOCK_PX)).log2().ceil() as u32);
    [
        ("name", name.to_owned()),
        ("format", "png".to_owned()),
        ("type", "overlay".to_owned()),
        ("bounds", format!("{west:.9},{south:.9},{east:.9},{north:.9}")),
        ("center", format!("{:.9},{:.9},{whole_zoom}", middle.lon, middle.lat)),
        ("minzoom", "0".to_owned()),
        ("maxzoom", max_zoom.to_string()),
    ]
}

struct Tiler<'a, 'p> {
    painter: Painter<'a>,
    max_zoom: u32,
    runtime: Runtime,
    database: SqliteConnection,
    done: f64,
    progress: &'p mut dyn FnMut(f64),
}

impl Tiler<'_, '_> {
    /// Stores a tile and all those under it, depth first, so that only a few are held for each zoom level.
    /// `share` is its part of the whole work.
    fn tile(&mut self, address: [u32; 3], among: &[usize], share: f64) -> anyhow::Result<Option<Vec<u8>>> {
        let [zoom, x, y] = address;
        let pixels = if zoom == self.max_zoom {
            self.done += share;
            (self.progress)(self.done.min(1.0));
            self.painter.draw(&window(address), among)
        } else {
            let children = [0, 1, 2, 3].map(|index| [zoom + 1, 2 * x + index % 2, 2 * y + index / 2]);
            let reaching = children.map(|child| self.painter.reaching(&window(child), among));
            let total = reaching.iter().map(Vec::len).sum::<usize>() as f64;
            let mut quarters = [const { None }; 4];
            for (index, near) in reaching.iter().enumerate().filter(|(_, near)| !near.is_empty()) {
                quarters[index] = self.tile(children[index], near, share * near.len() as f64 / total)?;
            }
            quarters.iter().any(Option::is_some).then(|| halve(&quarters))
        };
        if pixels.is_some() {
            let (mut png, draw) = (Vec::new(), &mut |_| pixels.clone());
            write_png(&mut Raster { width_px: BLOCK_PX, height_px: BLOCK_PX, colours: Colours::Rgba, draw }, &mut png)?;
            let row_from_south = (1_u32 << zoom) - 1 - y;
            let insert = sqlx::query("INSERT INTO tiles VALUES (?, ?, ?, ?)").bind(zoom).bind(x).bind(row_from_south);
            self.runtime.block_on(insert.bind(png).execute(&mut self.database))?;
        }
        Ok(pixels)
    }
}

fn window([zoom, x, y]: [u32; 3]) -> Window {
    let side = 1.0 / f64::from(1_u32 << zoom);
    let pixel = Vector::repeat(side / f64::from(BLOCK_PX));
    Window { origin: Point::new(x.into(), y.into()) * side, pixel, width_px: BLOCK_PX, height_px: BLOCK_PX }
}
