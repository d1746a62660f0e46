//! Requests about a mission's habitat map.

use leadline_protocol::{
    LatLon, MissionId,
    habitat::{Habitats, Patch, Topic, TopicEdit},
};
use leadline_vision::habitat::{Cell, patch_picture};

use super::{
    TOPICS,
    mapping::{Chart, Mapping},
};
use crate::{
    follow::MissionLog,
    layers::{LayerError, Layers, MissionLayers, Tile, sheet::Sheet, tile::hash},
    store::StoreError,
};

const EXAMPLES: usize = 4;

pub(super) fn no_map() -> LayerError {
    LayerError::NotNow("There is no habitat map: no frame with a place has been analysed.".into())
}

impl Layers {
    pub async fn habitats(&self, id: &MissionId) -> Result<Habitats, LayerError> {
        self.work(id, |_, mission, log| Ok(mission.habitats(log)?)).await
    }

    pub async fn edit_topic(&self, id: &MissionId, topic: u8, edit: TopicEdit) -> Result<Habitats, LayerError> {
        self.work(id, move |_, mission, log| {
            let mut scenery = mission.scenery(log)?;
            scenery.mapping.chart.as_ref().ok_or_else(no_map)?;
            let before = scenery.mapping.edits.clone();
            scenery.mapping.edits.set(topic, edit).map_err(LayerError::Unusable)?;
            // This stores the model too. One made again from the log might number its topics differently.
            scenery.keep(log).inspect_err(|_| scenery.mapping.edits = before)?;
            scenery.mapping.revision += 1;
            drop(scenery);
            Ok(mission.habitats(log)?)
        })
        .await
    }

    /// The places most like one, best first.
    pub async fn similar(&self, id: &MissionId, place: LatLon, limit: usize) -> Result<Vec<Patch>, LayerError> {
        self.work(id, move |_, mission, log| {
            let scenery = mission.scenery(log)?;
            let chart = scenery.mapping.chart.as_ref().ok_or_else(no_map)?;
            let cell: Cell = chart.to_cells(place).map(|cells| cells.floor() as i32).into();
            let unmapped = || LayerError::Unusable("The habitat map does not cover that place.".into());
            chart.map.get(cell).ok_or_else(unmapped)?;
            let (alike, shown_as) = (chart.map.similar(cell, limit), scenery.mapping.edits.shown_as());
            Ok(patches(chart, &shown_as, &*mission.sheet(log)?, &log.mission.id, &alike))
        })
        .await
    }

    /// A small square of a frame, round a point that runs from 0 to 1 across and down.
    pub async fn patch_picture(&self, id: &MissionId, frame: i64, at: [f32; 2]) -> Result<Tile, LayerError> {
        self.work(id, move |shared, _, log| {
            let key = hash(("patch", &log.mission.id, frame, at.map(f32::to_bits)));
            if let Some(tile) = shared.tiles.get(&key) {
                return Ok(tile);
            }
            log.wait(log.store.frame(&log.mission.id, frame))?;
            let damaged = || LayerError::NotNow(format!("The picture of frame {frame} will not decode."));
            Ok(shared.keep(key, Tile::photograph(&patch_picture(&log.picture(frame)?.ok_or_else(damaged)?, at))?))
        })
        .await
    }
}

impl MissionLayers {
    pub(super) fn habitats(&self, log: &MissionLog) -> Result<Habitats, StoreError> {
        let scenery = self.scenery(log)?;
        let Mapping { read, edits, chart, revision, .. } = &scenery.mapping;
        let (revision, seen_frames, waiting_frames) = (*revision, read.frames, read.waiting(log));
        let unmapped = Habitats { revision, seen_frames, waiting_frames, ..Habitats::default() };
        let Some(chart) = chart else { return Ok(unmapped) };
        let (shown_as, cell_m) = (edits.shown_as(), chart.map.cell_m());
        let (census, sheet) = (chart.map.census(&shown_as, EXAMPLES), self.sheet(log)?);
        let listed = (0..TOPICS).zip(census).filter(|(id, count)| count.cells > 0 || edits.mentions(*id));
        let described = listed.map(|(id, count)| {
            let [red, green, blue] = edits.colour(id);
            Topic {
                id,
                name: edits.name(id),
                colour: format!("#{red:02x}{green:02x}{blue:02x}"),
                merged_into: Some(shown_as[usize::from(id)]).filter(|&shown| shown != id),
                area_m2: count.cells as f64 * cell_m * cell_m,
                examples: patches(chart, &shown_as, &sheet, &log.mission.id, &count.examples),
            }
        });
        let mut topics: Vec<_> = described.collect();
        topics.sort_by(|a, b| b.area_m2.total_cmp(&a.area_m2));
        Ok(Habitats { topics, cell_m, ..unmapped })
    }
}

fn patches(chart: &Chart, shown_as: &[u8; 256], sheet: &Sheet, id: &MissionId, cells: &[(Cell, f32)]) -> Vec<Patch> {
    let patch = |&(cell, score): &(Cell, f32)| {
        let ground = chart.map.get(cell)?;
        let (frame, [x, y]) = (ground.frame, ground.in_picture);
        Some(Patch {
            frame,
            time_ms: sheet.frames[sheet.number_of(frame)?].time_ms,
            place: chart.middle_of(cell),
            topic: shown_as[usize::from(ground.topic)],
            score: score.into(),
            picture_url: format!("/api/v1/missions/{id}/frames/{frame}/patch?x={x:.3}&y={y:.3}"),
        })
    };
    cells.iter().filter_map(patch).collect()
}
