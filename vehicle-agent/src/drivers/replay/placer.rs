//! From a row of a navigation CSV to a frame's place on the earth.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use leadline_formats::{navigation::Fix, projection::Projection};
use leadline_planning::Point;
use leadline_planning::geodesy::{LocalFrame, heading_deg};
use leadline_protocol::{Frame, LatLon};

/// For a camera whose field of view is not given.
pub const ASSUMED_FOV_DEG: f64 = 60.0;
/// Metres further than this from an origin are those of a map grid.
pub const MOST_LOCAL_M: f64 = 200_000.0;

pub struct Placer {
    origin: Option<LatLon>,
    epsg: Option<u32>,
    fov_deg: Option<f64>,
    grids: HashMap<u32, Projection>,
}

impl Placer {
    /// `origin` is the zero of local metres. The grid and the field of view are for rows that give none.
    pub fn new(origin: Option<LatLon>, epsg: Option<u32>, fov_deg: Option<f64>) -> Self {
        Self { origin, epsg, fov_deg, grids: HashMap::new() }
    }

    /// `size_px` is absent for a picture that cannot be read.
    pub fn frame(&mut self, fix: &Fix, size_px: Option<(u32, u32)>) -> Result<Frame, String> {
        let (width_px, height_px) = size_px.unwrap_or_default();
        let mut frame = Frame {
            width_px,
            height_px,
            position: fix.lat_lon,
            heading_deg: fix.heading_deg,
            pitch_deg: fix.pitch_deg,
            roll_deg: fix.roll_deg,
            depth_m: fix.depth_m,
            altitude_m: fix.altitude_m,
            fov_deg: fix.fov_deg.or(self.fov_deg),
            file: Some(fix.file.clone()),
            ..Frame::default()
        };
        if let (None, Some(metres)) = (frame.position, fix.east_north_m) {
            frame.position = Some(self.place(fix, metres)?);
        }
        if let (Some(transform), Some(_)) = (fix.transform, size_px) {
            let mut at = |across: f64, down: f64| {
                self.place(fix, transform.east_north_m(across * f64::from(width_px), down * f64::from(height_px)))
            };
            frame.corners = Some([at(0.0, 0.0)?, at(1.0, 0.0)?, at(1.0, 1.0)?, at(0.0, 1.0)?]);
            let (centre, top) = (at(0.5, 0.5)?, at(0.5, 0.0)?);
            frame.position.get_or_insert(centre);
            frame.heading_deg.get_or_insert(heading_deg(LocalFrame::new(centre).to_local(top).coords));
        }
        Ok(frame)
    }

    fn place(&mut self, fix: &Fix, [east_m, north_m]: [f64; 2]) -> Result<LatLon, String> {
        if let Some(epsg) = fix.epsg.or(self.epsg) {
            let grid = match self.grids.entry(epsg) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Projection::from_epsg(epsg).map_err(|error| error.to_string())?),
            };
            return grid.to_lat_lon(east_m, north_m).map_err(|error| error.to_string());
        }
        if east_m.hypot(north_m) > MOST_LOCAL_M {
            return Err(
                "the position seems to be on a map grid. Add an epsg column, or set `epsg` for the driver.".into()
            );
        }
        let origin = self.origin.ok_or(
            "the position is in local metres. Say where their zero is: `origin = { lat = ..., lon = ... }` under [driver].",
        )?;
        Ok(LocalFrame::new(origin).to_lat_lon(Point::new(east_m, north_m)))
    }
}
