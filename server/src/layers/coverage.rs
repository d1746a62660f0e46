//! A mission's seen, repeated and missed ground.

use std::collections::HashMap;

use image::{Rgba, RgbaImage};
use leadline_planning::{
    Point,
    geodesy::LocalFrame,
    seen::{CoverageRaster, Ground, SurveyLog, ground_to_see, patches},
};
use leadline_protocol::{Area, LatLon, Polygon, UnixMs, api::Coverage};

use super::{
    ground::TileGround,
    mercator::{TILE_PX, TileAddress, unproject},
    sheet::Sheet,
};
use crate::{
    follow::{Bookmark, MissionLog},
    store::StoreError,
};

const SEEN: Rgba<u8> = Rgba([30, 190, 90, 70]);
const REPEATED: Rgba<u8> = Rgba([40, 120, 255, 70]);
const REPEATED_HATCH: Rgba<u8> = Rgba([20, 90, 240, 170]);
const MISSED: Rgba<u8> = Rgba([255, 0, 200, 230]);
/// It divides a tile's side, so the hatch runs on from tile to tile.
const HATCH_PERIOD_PX: u32 = 8;

#[derive(Debug, Default)]
pub(super) struct MissionCoverage {
    plans_read: Bookmark,
    /// The revision of the sheet that the footprints are from.
    revision: u64,
    /// Each frame's footprint as it is counted, by its id: on the map, and in `local`.
    footprints: HashMap<i64, [[Point; 4]; 2]>,
    telemetry_read: Bookmark,
    local: Option<LocalFrame>,
    survey: SurveyLog,
    raster: CoverageRaster,
    /// Whether the survey holds something that the raster does not.
    stale: bool,
}

impl MissionCoverage {
    /// Takes the mission's own frames where the mosaic has them. One that has moved less than half a cell stays, since
    /// moving a footprint repaints all that came after it.
    pub fn follow_frames(&mut self, sheet: &Sheet) {
        if std::mem::replace(&mut self.revision, sheet.revision) == sheet.revision {
            return;
        }
        self.survey.clear_footprints();
        for frame in sheet.frames.iter().filter(|frame| sheet.dives[frame.dive].mission == 0) {
            let Some((shown, on_map)) = frame.shown.zip(frame.on_map) else {
                self.stale |= self.footprints.remove(&frame.id).is_some();
                continue;
            };
            let (corners, slack) = (on_map.corners(), self.raster.cell_m() / 2.0 * on_map.size().x / shown.size().x);
            let stays =
                |[was, _]: &[[Point; 4]; 2]| was.iter().zip(corners).all(|(was, now)| (now - was).norm() <= slack);
            let footprint = self.footprints.get(&frame.id).copied().filter(stays).unwrap_or_else(|| {
                let local = self.local_frame(unproject(corners[0]));
                let footprint = [corners, corners.map(|corner| local.to_local(unproject(corner)))];
                self.footprints.insert(frame.id, footprint);
                self.stale = true;
                footprint
            });
            self.survey.add_footprint(&sheet.dives[frame.dive].vehicle, frame.time_ms, footprint[1]);
        }
    }

    pub fn catch_up(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        while let Some(logged) = log.next_plan(&mut self.plans_read)? {
            let plan = &logged.plan;
            let first_waypoint = plan.waypoints.first().map(|waypoint| waypoint.position());
            let place = plan.area.bounds().map(|bounds| bounds.centre()).or(first_waypoint);
            if let Some(place) = place.filter(|place| place.is_on_earth()) {
                let local = self.local_frame(place);
                self.survey.add_plan(&logged.stamp.vehicle, logged.stamp.time_ms, plan, &local);
                self.stale = true;
            }
        }
        while let Some(samples) = log.next_telemetry(&mut self.telemetry_read)? {
            for (stamp, progress) in samples.into_iter().filter_map(|one| Some((one.stamp, one.telemetry.progress?))) {
                self.survey.add_progress(&stamp.vehicle, stamp.time_ms, progress);
                self.stale = true;
            }
        }
        if std::mem::take(&mut self.stale) {
            self.raster.update(&self.survey);
        }
        Ok(())
    }

    /// The origin is rounded, so that the cells lie the same whichever of a site's records comes first.
    fn local_frame(&mut self, near: LatLon) -> LocalFrame {
        *self.local.get_or_insert_with(|| LocalFrame::new(LatLon::new(near.lat.round(), near.lon.round())))
    }

    pub fn figures(&self, until_ms: Option<UnixMs>) -> Coverage {
        self.raster.at(until_ms).figures()
    }

    /// Outlines round the ground of a plan's area that is missed, or that is not yet seen.
    pub fn unseen(&self, area: &Area, spacing_m: f64, missed_only: bool) -> Vec<Polygon> {
        let Some(local) = &self.local else { return Vec::new() };
        let view = self.raster.at(None);
        let runs = if missed_only { view.missed_runs() } else { view.unseen_runs() };
        local.to_polygons(patches(&runs, self.raster.cell_m(), &ground_to_see(area, local), spacing_m).shapes())
    }

    /// `None` while the mission has no place.
    pub fn ground_of(&self, tile: TileAddress) -> Option<TileGround> {
        Some(TileGround::new(tile, self.local.as_ref()?))
    }

    /// While this stays the same, so does the tile.
    pub fn fingerprint(&self, tile: &TileGround, until_ms: Option<UnixMs>) -> u64 {
        let [low, high] = tile.corners();
        self.raster.at(until_ms).fingerprint(low, high)
    }

    pub fn draw(&self, tile: &TileGround, until_ms: Option<UnixMs>) -> RgbaImage {
        let view = self.raster.at(until_ms);
        let zoomed_out = tile.pixel_m() > self.raster.cell_m();
        RgbaImage::from_fn(TILE_PX, TILE_PX, |x, y| {
            let ground_at = |right: f64, down: f64| view.ground(tile.at(f64::from(x) + right, f64::from(y) + down));
            // A narrow gap is what the operator is looking for, so it is given more chances to show.
            let gap = zoomed_out
                && [(0.17, 0.17), (0.83, 0.17), (0.17, 0.83), (0.83, 0.83)]
                    .iter()
                    .any(|&(right, down)| ground_at(right, down) == Ground::Missed);
            match if gap { Ground::Missed } else { ground_at(0.5, 0.5) } {
                Ground::Outside | Ground::Pending => Rgba([0; 4]),
                Ground::Missed => MISSED,
                Ground::Seen => SEEN,
                Ground::Repeated if (x + y) % HATCH_PERIOD_PX < 2 => REPEATED_HATCH,
                Ground::Repeated => REPEATED,
            }
        })
    }
}
