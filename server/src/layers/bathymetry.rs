//! The seabed's depth, as a grid and as tiles.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use image::{Rgba, RgbaImage};
use leadline_planning::{
    Point, Vector,
    bathymetry::{Cells, Seabed, Sounding},
    geodesy::distance_m,
};
use leadline_protocol::{LatLon, MissionId, UnixMs, mosaic::Bathymetry};

use super::{
    LayerError, Layers, MissionLayers, Tile, TileAddress,
    mercator::{self, TILE_PX, unproject},
    sheet::Sheet,
    soundings::{Ping, of_frames},
    tile::hash,
};
use crate::{follow::MissionLog, lock, store::StoreError};

const EQUATOR_M: f64 = 40_075_017.0;
/// A sounding speaks for the ground within this share of a line spacing or of a frame's diagonal, whichever is more.
const REACH: f64 = 0.75;
const MIN_REACH_M: f64 = 1.0;
/// The ends of the colour scale are multiples of this, so that few new soundings recolour the map.
const SCALE_STEP_M: f64 = 0.5;
/// A seabed that took longer than this to work out is reused for ten times as long, although soundings have come.
const SLOW: Duration = Duration::from_millis(200);
/// Viridis (van der Walt and Smith, 2015) at nine even steps, from yellow to dark purple.
const COLOURS: [[u8; 3]; 9] = [
    [253, 231, 37],
    [173, 220, 48],
    [94, 201, 98],
    [40, 174, 128],
    [33, 145, 140],
    [44, 114, 142],
    [59, 82, 139],
    [71, 45, 123],
    [68, 1, 84],
];

/// The seabed as it was last worked out.
pub(super) struct Surveyed {
    /// The sheet's revision and the count of samples.
    inputs: (u64, usize),
    until_ms: Option<UnixMs>,
    reuse_until: Instant,
    relief: Option<Arc<Relief>>,
}

/// A seabed in Web Mercator scaled to metres, `y` southwards, so that tiles and grids both lie square to it.
struct Relief {
    serial: u64,
    /// In Web Mercator.
    origin: Point,
    world_m: f64,
    seabed: Seabed,
    shallowest_m: f64,
    deepest_m: f64,
}

impl Layers {
    /// `cells` is the most that a side of the grid may have.
    pub async fn bathymetry(&self, id: &MissionId, cells: u32) -> Result<Bathymetry, LayerError> {
        self.work(id, move |_, mission, log| {
            let lacking = "There are no soundings: no vehicle has logged an altitude together with its position.";
            Ok(mission.relief(log, None)?.ok_or_else(|| LayerError::NotNow(lacking.into()))?.grid(cells))
        })
        .await
    }

    pub async fn bathymetry_tile(
        &self,
        id: &MissionId,
        address: TileAddress,
        until_ms: Option<UnixMs>,
    ) -> Result<Tile, LayerError> {
        self.work(id, move |shared, mission, log| match mission.relief(log, until_ms)? {
            Some(relief) => shared.png_tile(hash(("bathymetry", relief.serial, address)), || relief.draw(address)),
            None => shared.empty_tile(),
        })
        .await
    }
}

impl MissionLayers {
    fn relief(&self, log: &MissionLog, until_ms: Option<UnixMs>) -> Result<Option<Arc<Relief>>, StoreError> {
        let mut soundings = lock(&self.soundings);
        let joined = self.sheet(log)?.joined();
        soundings.catch_up(log, &joined)?;
        let (began, sheet) = (Instant::now(), lock(&self.sheet));
        let inputs = (sheet.revision, soundings.count);
        if let Some(last) = &soundings.surveyed
            && last.until_ms == until_ms
            && (last.inputs == inputs || began < last.reuse_until)
        {
            return Ok(last.relief.clone());
        }
        let (frames, diagonal_m) = (of_frames(&sheet, &log.mission.id), typical_diagonal_m(&sheet));
        drop(sheet);
        let mut pings = soundings.with_frames(&frames);
        pings.retain(|ping| until_ms.is_none_or(|until_ms| ping.time_ms <= until_ms));
        // In steps, so that the whole map does not change with every frame.
        let reach_m = ((REACH * soundings.spacing_m.max(diagonal_m) / MIN_REACH_M).max(1.0).log2() * 4.0).ceil() / 4.0;
        let relief = Relief::new(&pings, MIN_REACH_M * reach_m.exp2()).map(Arc::new);
        let reuse_until = began + if began.elapsed() > SLOW { began.elapsed() * 10 } else { Duration::ZERO };
        soundings.surveyed = Some(Surveyed { inputs, until_ms, reuse_until, relief: relief.clone() });
        Ok(relief)
    }
}

fn typical_diagonal_m(sheet: &Sheet) -> f64 {
    let mut diagonals_m: Vec<f64> = sheet.frames.iter().filter_map(|frame| Some(frame.shown?.size().norm())).collect();
    match diagonals_m.len() {
        0 => 0.0,
        count => *diagonals_m.select_nth_unstable_by(count / 2, f64::total_cmp).1,
    }
}

impl Relief {
    fn new(pings: &[Ping], reach_m: f64) -> Option<Self> {
        // Rounded, so that it stays put while the mosaic shifts.
        let origin = pings.iter().min_by_key(|ping| ping.time_ms)?.at.map(|share| (share * 1024.0).round() / 1024.0);
        let world_m = EQUATOR_M * unproject(origin).lat.to_radians().cos();
        let sounding = |ping: &Ping| Sounding { at: in_metres(origin, world_m, ping.at), depth_m: ping.depth_m };
        let seabed = Seabed::new(pings.iter().map(sounding), reach_m)?;
        let (least_m, most_m) = seabed.depth_range_m();
        let shallowest_m = (least_m / SCALE_STEP_M).floor() * SCALE_STEP_M;
        let deepest_m = ((most_m / SCALE_STEP_M).ceil() * SCALE_STEP_M).max(shallowest_m + SCALE_STEP_M);
        Some(Self { serial: crate::random_bits(), origin, world_m, seabed, shallowest_m, deepest_m })
    }

    fn grid(&self, most_cells: u32) -> Bathymetry {
        let (low, high) = self.seabed.bounds();
        let side_m = (high - low).max() / f64::from(most_cells);
        let [columns, rows]: [u32; 2] =
            (high - low).map(|extent_m| ((extent_m / side_m).ceil() as u32).clamp(2, most_cells)).into();
        let corners = [low, low + Vector::new(columns.into(), rows.into()) * side_m];
        let [north_west, south_east] = corners.map(|corner| self.origin + corner.coords / self.world_m);
        let bounds = mercator::bounds(north_west, south_east);
        let LatLon { lat, lon } = bounds.centre();
        Bathymetry {
            bounds,
            width_m: distance_m(LatLon::new(lat, bounds.west), LatLon::new(lat, bounds.east)),
            height_m: distance_m(LatLon::new(bounds.south, lon), LatLon::new(bounds.north, lon)),
            columns,
            rows,
            shallowest_m: self.shallowest_m,
            deepest_m: self.deepest_m,
            depths_m: self.seabed.depths_m(&Cells { corner: low, side_m, columns, rows }),
        }
    }

    fn draw(&self, tile: TileAddress) -> RgbaImage {
        let to_middle = Vector::repeat(tile.side() / 2.0);
        let corner = in_metres(self.origin, self.world_m, tile.window().origin + to_middle) - to_middle * self.world_m;
        let side_m = tile.window().pixel.x * self.world_m;
        let depths_m = self.seabed.depths_m(&Cells { corner, side_m, columns: TILE_PX, rows: TILE_PX });
        let mut picture = RgbaImage::new(TILE_PX, TILE_PX);
        for (pixel, depth_m) in picture.pixels_mut().zip(depths_m) {
            if let Some(depth_m) = depth_m {
                *pixel = colour((f64::from(depth_m) - self.shallowest_m) / (self.deepest_m - self.shallowest_m));
            }
        }
        picture
    }
}

/// The short way round the world.
fn in_metres(origin: Point, world_m: f64, on_map: Point) -> Point {
    let offset = on_map - origin;
    Point::new(offset.x - offset.x.round(), offset.y) * world_m
}

/// From 0 for the shallowest to 1 for the deepest.
pub fn colour(share: f64) -> Rgba<u8> {
    let steps = share.clamp(0.0, 1.0) * (COLOURS.len() - 1) as f64;
    let step = (steps as usize).min(COLOURS.len() - 2);
    let mix = |channel: usize| {
        let (from, to) = (f64::from(COLOURS[step][channel]), f64::from(COLOURS[step + 1][channel]));
        (from + (to - from) * (steps - step as f64)).round() as u8
    };
    Rgba([mix(0), mix(1), mix(2), u8::MAX])
}
