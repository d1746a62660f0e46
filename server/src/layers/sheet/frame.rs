//! One frame on the sheet.

use std::sync::Arc;

use leadline_planning::{Point, Vector, geodesy::LocalFrame};
use leadline_protocol::{LatLon, Positioning, UnixMs};
use leadline_vision::Placement;

use crate::layers::{lighting::Light, mercator::project};

/// Its placements are in the sheet's metres, but for `on_map`.
#[derive(Debug)]
pub struct SheetFrame {
    pub id: i64,
    pub time_ms: UnixMs,
    pub dive: usize,
    pub camera: usize,
    pub positioning: Option<Positioning>,
    /// Where navigation put the camera, and the depth of the seabed under it.
    pub sounding: Option<(Point, f64)>,
    pub navigated: Option<Placement>,
    /// By registration, or until that reaches it, by navigation and a likely correction.
    pub live: Option<Placement>,
    pub refined: Option<(Placement, Arc<Light>)>,
    /// For a frame that the refinement lacks: the nearest one that it has.
    pub(super) refined_neighbour: Option<usize>,
    /// Whether `live` is what an earlier registration found.
    pub(super) recalled: bool,
    pub undecodable: bool,
    /// Registration has tried it, and it matched nothing.
    pub murky: bool,
    /// Where it is drawn. `None` for a frame that is unplaced.
    pub shown: Option<Placement>,
    /// The same in Web Mercator.
    pub on_map: Option<Placement>,
    pub(super) chart: Option<Chart>,
}

impl SheetFrame {
    /// How far registration moves it from where navigation put it.
    pub fn correction_m(&self) -> Option<Vector> {
        Some(self.live?.centre() - self.navigated?.centre())
    }

    /// Where in Web Mercator the camera was, by the mosaic, and the depth of the seabed under it.
    pub fn corrected_sounding(&self) -> Option<(Point, f64)> {
        let (camera, depth_m) = self.sounding?;
        Some((self.chart?.to_map(camera + (self.shown?.centre() - self.navigated?.centre())), depth_m))
    }
}

/// From metres to Web Mercator near one frame. A solve moves every frame, and this spares it the geodesy.
#[derive(Debug, Clone, Copy)]
pub(super) struct Chart {
    anchor: Point,
    anchor_on_map: Point,
    east: Vector,
    north: Vector,
}

impl Chart {
    /// The chart round a footprint, and the footprint in metres.
    pub fn around(local: &LocalFrame, corners: [LatLon; 4]) -> Option<(Self, Placement)> {
        let placement = Placement::from_corners(corners.map(|corner| local.to_local(corner)))?;
        let [anchor, right, _, down] = placement.corners();
        let [anchor_on_map, right_on_map, _, down_on_map] =
            corners.map(|corner| project(corner.unwrapped_near(local.origin().lon)));
        let (right, down) = (right - anchor, down - anchor);
        let (right_on_map, down_on_map) = (right_on_map - anchor_on_map, down_on_map - anchor_on_map);
        let east = (right_on_map * down.y - down_on_map * right.y) / right.perp(&down);
        let north = (down_on_map * right.x - right_on_map * down.x) / right.perp(&down);
        Some((Self { anchor, anchor_on_map, east, north }, placement))
    }

    pub fn to_map(self, point: Point) -> Point {
        let offset = point - self.anchor;
        self.anchor_on_map + self.east * offset.x + self.north * offset.y
    }
}
