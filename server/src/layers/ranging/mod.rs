//! What range scans and sweeps give: the occupancy layer, a chart, the curve of coverage, and the ground that remains.

mod mapping;
mod remaining;
mod tracks;

use std::io::Cursor;

use image::{GrayImage, ImageFormat, Luma, Rgba, RgbaImage};
use leadline_planning::{
    charting::{Blocks, Mask, mapped_water},
    geodesy::LocalFrame,
    geometry::Shape,
    grid::{Occupancy, OccupancyGrid},
};
use leadline_protocol::{LatLon, MissionId, Polygon, UnixMs, VehicleId, range_api::SweepCurve};

pub(super) use self::{mapping::Mapping, tracks::Tracks};
use super::{LayerError, Layers, MissionLayers, Tile, TileAddress, ground::TileGround, mercator::TILE_PX, tile::hash};
use crate::{follow::MissionLog, lock, store::StoreError};

/// A wash and a solid, of middling lightness so that both show on a light map and on a dark one.
const FREE: Rgba<u8> = Rgba([60, 160, 230, 80]);
const OCCUPIED: Rgba<u8> = Rgba([225, 95, 0, 255]);

/// Polygons, each with its area.
pub type Measured = Vec<(Polygon, f64)>;

/// A chart in which white is free water.
pub struct ChartPicture {
    pub png: Vec<u8>,
    pub scale_m_px: f64,
    pub lower_left: LatLon,
}

impl Layers {
    pub async fn occupancy_tile(
        &self,
        id: &MissionId,
        address: TileAddress,
        until_ms: Option<UnixMs>,
    ) -> Result<Tile, LayerError> {
        self.work(id, move |shared, mission, log| {
            let Some(map) = lock(&mission.mapping).at(log, until_ms)? else { return shared.empty_tile() };
            let key = hash(("occupancy", mission.serial, address, map.taken));
            shared.png_tile(key, || draw(&map.grid, &TileGround::new(address, &map.local)))
        })
        .await
    }

    /// The mapped free water that the vehicles are in.
    pub async fn chart(&self, id: &MissionId, until_ms: Option<UnixMs>) -> Result<Measured, LayerError> {
        self.work(id, move |_, mission, log| {
            let (local, water) = mission.water(log, until_ms)?.ok_or_else(no_water)?;
            Ok(measured(water.region().shapes(), &local))
        })
        .await
    }

    pub async fn chart_picture(&self, id: &MissionId, until_ms: Option<UnixMs>) -> Result<ChartPicture, LayerError> {
        self.work(id, move |_, mission, log| {
            let (local, water) = mission.water(log, until_ms)?.ok_or_else(no_water)?;
            let [width, height] = water.size;
            let picture = GrayImage::from_fn(width as u32, height as u32, |x, y| {
                Luma([u8::MAX * u8::from(water.pixels[(height - 1 - y as usize) * width + x as usize])])
            });
            let mut png = Cursor::new(Vec::new());
            picture.write_to(&mut png, ImageFormat::Png)?;
            Ok(ChartPicture {
                png: png.into_inner(),
                scale_m_px: water.pixel_m,
                lower_left: local.to_lat_lon(water.origin),
            })
        })
        .await
    }

    pub async fn sweep(
        &self,
        id: &MissionId,
        vehicle: Option<VehicleId>,
        until_ms: Option<UnixMs>,
    ) -> Result<SweepCurve, LayerError> {
        self.work(id, move |_, mission, log| {
            let mut tracks = lock(&mission.tracks);
            tracks.catch_up(log)?;
            let wanted = log.mission.vehicles.iter().filter(|&one| vehicle.as_ref().is_none_or(|wanted| wanted == one));
            let mut curves = wanted.map(|one| tracks.curve(one, until_ms.unwrap_or(UnixMs::MAX)));
            Ok(SweepCurve { curve: curves.find(|curve| !curve.is_empty()).unwrap_or_default() })
        })
        .await
    }
}

impl MissionLayers {
    /// Maps a few more scans, unless a request is already doing so. Returns whether more are waiting.
    pub(super) fn step_mapping(&self, log: &MissionLog) -> Result<bool, StoreError> {
        self.mapping.try_lock().map_or(Ok(false), |mut mapping| mapping.step(log))
    }

    fn water(&self, log: &MissionLog, until_ms: Option<UnixMs>) -> Result<Option<(LocalFrame, Mask)>, StoreError> {
        let Some(map) = lock(&self.mapping).at(log, until_ms)? else { return Ok(None) };
        let vehicles: Vec<_> = map.vehicles.values().map(|&(_, position)| position).collect();
        Ok(mapped_water(&map.grid, &vehicles).map(|water| (map.local, water)))
    }
}

fn no_water() -> LayerError {
    LayerError::NotNow(
        "No free water has been mapped. A chart needs the scans of a vehicle with a range sensor.".into(),
    )
}

fn measured(shapes: &[Shape], local: &LocalFrame) -> Measured {
    local.to_polygons(shapes).into_iter().zip(shapes.iter().map(Shape::area_m2)).collect()
}

fn draw(grid: &OccupancyGrid, tile: &TileGround) -> RgbaImage {
    // With blocks no smaller than the pixels, no wall falls between two of them.
    let Some(blocks) = Blocks::of(grid, tile.corners(), tile.pixel_m(), 4 * TILE_PX as usize) else {
        return RgbaImage::new(TILE_PX, TILE_PX);
    };
    RgbaImage::from_fn(TILE_PX, TILE_PX, |x, y| match blocks.at(tile.at(f64::from(x) + 0.5, f64::from(y) + 0.5)) {
        Occupancy::Unknown => Rgba([0; 4]),
        Occupancy::Free => FREE,
        Occupancy::Occupied => OCCUPIED,
    })
}
