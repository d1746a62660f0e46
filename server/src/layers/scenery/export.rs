//! A habitat map as a GeoTIFF or a table. The map is locked a piece at a time, so a live one goes on growing.

use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
    time::Duration,
};

use anyhow::ensure;
use leadline_formats::table::as_text;
use leadline_formats::{
    projection::Projection,
    raster::{BLOCK_PX, Block, Colours, Georeference, Raster, write_geotiff},
};
use leadline_planning::{Point, Vector};
use leadline_protocol::MissionId;
use leadline_vision::habitat::{Cell, View};

use super::{TOPICS, habitats::no_map};
use crate::{
    follow::MissionLog,
    layers::{
        LayerError, Layers, MissionLayers,
        export::{Exported, unwritten},
    },
    lock,
    store::StoreError,
};

const UNMAPPED: u8 = u8::MAX;
const MAX_PIXELS: f64 = 2e9;
const ROWS_AT_A_TIME: usize = 2000;

#[derive(Debug, Clone, Copy)]
pub enum HabitatFile {
    GeoTiff,
    CellTable,
    TopicTable,
}

impl Layers {
    /// Waits its turn, and for the map to reach the frames that are in the log by then.
    pub async fn export_habitats(&self, id: &MissionId, file: HabitatFile) -> Result<Exported, LayerError> {
        self.exporting(id, move |mission, log, exports_dir, is_wanted| {
            while mission.is_still_mapping(log)? {
                is_wanted().then_some(()).ok_or(StoreError::Closed)?;
                std::thread::sleep(Duration::from_millis(100));
            }
            mission.scenery(log)?.mapping.chart.as_ref().ok_or_else(no_map)?;
            let exported = Exported::new(exports_dir, &log.mission.name)?;
            let written = match file {
                HabitatFile::GeoTiff => mission.write_raster(&exported.path, &log.mission.name, is_wanted),
                HabitatFile::CellTable => mission.write_cells(&exported.path, is_wanted),
                HabitatFile::TopicTable => mission.write_topics(&exported.path, log),
            };
            written.map(|()| exported).map_err(unwritten)
        })
        .await
    }
}

impl MissionLayers {
    fn is_still_mapping(&self, log: &MissionLog) -> Result<bool, StoreError> {
        let is_over = !log.mission.live && !log.of(&log.mission.id)?.mission.live;
        let scenery = self.scenery(log)?;
        Ok(scenery.mapping.read.waiting(log) > 0 || (is_over && scenery.mapping.unsettled))
    }

    fn write_raster(&self, path: &Path, name: &str, is_wanted: &dyn Fn() -> bool) -> anyhow::Result<()> {
        let scenery = lock(&self.scenery);
        let (chart, edits) = (scenery.mapping.chart.as_ref().ok_or_else(no_map)?, scenery.mapping.edits.clone());
        let (local, pixel_m) = (chart.local, chart.map.cell_m());
        let [[west, south], [east, north]] = chart.map.extent().ok_or_else(no_map)?;
        let grid = Projection::utm_around(local.origin())?;
        let corners = [[west, south], [west, north], [east, south], [east, north]];
        let [a, b, c, d] = corners.map(|cell| grid.to_grid(chart.middle_of(cell)).map(Point::from));
        drop(scenery);
        let ((a, b, c, d), half) = ((a?, b?, c?, d?), Vector::repeat(pixel_m / 2.0));
        let (low, high) = (a.inf(&b).inf(&c).inf(&d) - half, a.sup(&b).sup(&c).sup(&d) + half);
        let size_px = ((high - low) / pixel_m).map(f64::ceil);
        ensure!(
            size_px.x * size_px.y <= MAX_PIXELS,
            "The map spans {} by {} cells, and a GeoTIFF of it may have {MAX_PIXELS} in all. Export it as CSV",
            size_px.x,
            size_px.y
        );

        let in_cells = |x_px: u32, y_px: u32| {
            let place = grid.to_lat_lon(low.x + f64::from(x_px) * pixel_m, high.y - f64::from(y_px) * pixel_m).ok()?;
            Some(local.to_local(place) / pixel_m)
        };
        let shown_as = edits.shown_as();
        let labels = |Block { left_px, top_px }| {
            let (corner, side) = (in_cells(left_px, top_px)?, f64::from(BLOCK_PX));
            let right = (in_cells(left_px + BLOCK_PX, top_px)? - corner) / side;
            let down = (in_cells(left_px, top_px + BLOCK_PX)? - corner) / side;
            let view = View { corner, right, down, side_px: BLOCK_PX };
            lock(&self.scenery).mapping.chart.as_ref()?.map.labels(&view, &shown_as, UNMAPPED)
        };
        let blank = || vec![UNMAPPED; (BLOCK_PX * BLOCK_PX) as usize];
        let draw = &mut |block| is_wanted().then(|| labels(block).unwrap_or_else(blank));
        let palette: [[u8; 4]; 256] = std::array::from_fn(|value| {
            let [red, green, blue] = if value < TOPICS.into() { edits.colour(value as u8) } else { [0; 3] };
            [red, green, blue, if value == usize::from(UNMAPPED) { 0 } else { u8::MAX }]
        });
        let (width_px, height_px) = (size_px.x as u32, size_px.y as u32);
        let mut raster = Raster { width_px, height_px, colours: Colours::Palette(&palette), draw };
        let place = Georeference { epsg: Some(grid.epsg().try_into()?), west_m: low.x, north_m: high.y, pixel_m };
        let mut out = BufWriter::new(File::create(path)?);
        write_geotiff(&mut raster, Some(place), name, &mut out)?;
        ensure!(is_wanted(), "The export was given up");
        Ok(out.flush()?)
    }

    fn write_cells(&self, path: &Path, is_wanted: &dyn Fn() -> bool) -> anyhow::Result<()> {
        let mut table = csv::Writer::from_path(path)?;
        table.write_record(["lat", "lon", "topic", "name", "area_m2", "purity", "novelty", "frame"])?;
        let edits = lock(&self.scenery).mapping.edits.clone();
        let (shown_as, mut last) = (edits.shown_as(), None::<Cell>);
        loop {
            ensure!(is_wanted(), "The export was given up");
            let scenery = lock(&self.scenery);
            let chart = scenery.mapping.chart.as_ref().ok_or_else(no_map)?;
            let cells = chart.map.cells_after(last).take(ROWS_AT_A_TIME);
            let cells: Vec<_> = cells.map(|(cell, ground)| (cell, chart.middle_of(cell), ground)).collect();
            let area_m2 = format!("{:.6}", chart.map.cell_m().powi(2));
            drop(scenery);
            if cells.is_empty() {
                return Ok(table.flush()?);
            }
            for (cell, place, ground) in cells {
                let topic = shown_as[usize::from(ground.topic)];
                let [lat, lon] = [place.lat, place.lon].map(|degrees| format!("{degrees:.9}"));
                let [purity, novelty] = [ground.purity, ground.novelty].map(|share| format!("{share:.3}"));
                let (name, frame) = (as_text(&edits.name(topic)), ground.frame.to_string());
                table.write_record([&lat, &lon, &topic.to_string(), &name, &area_m2, &purity, &novelty, &frame])?;
                last = Some(cell);
            }
        }
    }

    fn write_topics(&self, path: &Path, log: &MissionLog) -> anyhow::Result<()> {
        let topics = self.habitats(log)?.topics;
        let all_m2 = topics.iter().map(|topic| topic.area_m2).sum::<f64>().max(f64::MIN_POSITIVE);
        let mut table = csv::Writer::from_path(path)?;
        table.write_record(["topic", "name", "colour", "area_m2", "share", "merged_into"])?;
        for topic in topics {
            let [area_m2, share] = [topic.area_m2, topic.area_m2 / all_m2].map(|number| format!("{number:.6}"));
            let merged_into = topic.merged_into.map(|into| into.to_string()).unwrap_or_default();
            let name = as_text(&topic.name);
            table.write_record([topic.id.to_string(), name, topic.colour, area_m2, share, merged_into])?;
        }
        Ok(table.flush()?)
    }
}
