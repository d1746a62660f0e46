//! The habitat map's two layers.

use leadline_planning::{Point, Vector};
use leadline_protocol::{MissionId, UnixMs};
use leadline_vision::habitat::{Style, View};

use super::mapping::Chart;
use crate::layers::{
    LayerError, Layers, Tile, TileAddress,
    mercator::{TILE_PX, project, unproject},
    tile::hash,
};

/// About 4 m at the equator: short enough to be straight, and long enough for rounding not to matter.
const PROBE: f64 = 1e-7;

#[derive(Debug, Clone, Copy, Hash)]
pub enum HabitatLayer {
    Topics { only: Option<u8> },
    Perplexity,
}

impl Layers {
    pub async fn habitat_tile(
        &self,
        id: &MissionId,
        layer: HabitatLayer,
        address: TileAddress,
        until_ms: Option<UnixMs>,
    ) -> Result<Tile, LayerError> {
        self.work(id, move |shared, mission, log| {
            let mut hidden_frames = Vec::new();
            if let Some(until_ms) = until_ms {
                let sheet = mission.sheet(log)?;
                hidden_frames.extend(sheet.frames.iter().filter(|frame| frame.time_ms > until_ms).map(|it| it.id));
            }
            let scenery = mission.scenery(log)?;
            let (mapping, edits) = (&scenery.mapping, &scenery.mapping.edits);
            let key = hash((mission.serial, mapping.revision, layer, address, until_ms));
            if let Some(tile) = shared.tiles.get(&key) {
                return Ok(tile);
            }
            let (shown_as, colours) = (edits.shown_as(), std::array::from_fn(|topic| edits.colour(topic as u8)));
            let style = match layer {
                HabitatLayer::Topics { only } => Style::Topics { shown_as: &shown_as, colours: &colours, only },
                HabitatLayer::Perplexity => Style::Novelty,
            };
            let drawn = mapping.chart.as_ref().and_then(|it| it.map.draw(&view(it, address), style, hidden_frames));
            drop(scenery);
            drawn.map_or_else(|| shared.empty_tile(), |picture| shared.png_tile(key, || picture))
        })
        .await
    }
}

/// A tile taken as flat about its point nearest the map's origin, which holds even for a tile of the whole world.
fn view(chart: &Chart, tile: TileAddress) -> View {
    let window = tile.window();
    let (low, high) = (window.origin, window.origin + Vector::repeat(tile.side()));
    let origin = project(chart.local.origin());
    let origin = Point::new(origin.x + ((low.x + high.x) / 2.0 - origin.x).round(), origin.y);
    let near = origin.sup(&low).inf(&high);
    let in_cells = |by: Vector| chart.to_cells(unproject(near + by));
    let [right, down] = [Vector::x(), Vector::y()]
        .map(|axis| (in_cells(axis * PROBE) - in_cells(-axis * PROBE)) / (2.0 * PROBE) * window.pixel.x);
    let near_px = (near - low) / window.pixel.x;
    View { corner: in_cells(Vector::zeros()) - right * near_px.x - down * near_px.y, right, down, side_px: TILE_PX }
}
