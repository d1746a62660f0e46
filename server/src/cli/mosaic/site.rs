//! The flat map on which a survey is put together, and the way back to its navigation's own metres.

use anyhow::{Context, ensure};
use leadline_agent::drivers::replay::placer::{ASSUMED_FOV_DEG, MOST_LOCAL_M, Placer};
use leadline_formats::{navigation::Fix, projection::Projection};
use leadline_planning::{Point, Vector, geodesy::LocalFrame, seen::footprint};
use leadline_protocol::LatLon;
use leadline_vision::Placement;

use super::Args;
use crate::export::Ground;

/// A row's metres are taken for UTM if they are this near to those of its latitude and longitude.
const SAME_PLACE_M: f64 = 5.0;

pub struct Site {
    /// About latitude and longitude zero, for a survey that is nowhere on Earth.
    map: LocalFrame,
    is_on_earth: bool,
    metres: Metres,
    placer: Placer,
}

/// What the navigation's metres are.
enum Metres {
    Grid(Box<Projection>),
    /// Those of the map, plus this. It is zero unless they are too large to be local.
    Offset(Vector),
}

fn metres_of(fix: &Fix) -> Option<Vector> {
    fix.east_north_m.or(fix.transform.map(|transform| transform.east_north_m(0.0, 0.0))).map(Vector::from)
}

/// The UTM zone that a row's metres are on, to judge by its latitude and longitude.
fn evident_epsg(fix: &Fix) -> Option<u32> {
    let grid = Projection::utm_around(fix.lat_lon?).ok()?;
    ((Vector::from(grid.to_grid(fix.lat_lon?).ok()?) - metres_of(fix)?).norm() < SAME_PLACE_M).then(|| grid.epsg())
}

impl Site {
    pub fn of(fixes: &[Fix], args: &Args) -> anyhow::Result<Self> {
        let first = fixes.iter().find(|fix| metres_of(fix).is_some());
        let first = first.or(fixes.iter().find(|fix| fix.lat_lon.is_some())).context("no row has a position")?;
        let epsg = first.epsg.or(args.epsg).or(evident_epsg(first));
        let (origin, metres) = match (metres_of(first), epsg) {
            (Some(at), Some(epsg)) => {
                let line = || format!("line {}", first.line);
                let grid = Projection::from_epsg(epsg).with_context(line)?;
                (Some(grid.to_lat_lon(at.x, at.y).with_context(line)?), Metres::Grid(grid.into()))
            }
            (Some(at), None) => {
                let is_local = at.norm() < MOST_LOCAL_M / 2.0;
                ensure!(is_local || args.origin.is_none(), "its metres are on a map grid. Give --epsg, not --origin");
                let offset = if is_local { Vector::zeros() } else { at };
                let evident = first.lat_lon.map(|place| LocalFrame::new(place).to_lat_lon(Point::from(offset - at)));
                (evident.or(args.origin), Metres::Offset(offset))
            }
            (None, _) => (args.origin.or(first.lat_lon), Metres::Offset(Vector::zeros())),
        };
        if args.fov.is_none() && fixes.iter().any(|fix| fix.transform.is_none() && fix.fov_deg.is_none()) {
            eprintln!("note: A field of view of {ASSUMED_FOV_DEG} degrees is assumed. Give the true one with --fov.");
        }
        let map = LocalFrame::new(origin.unwrap_or(LatLon::new(0.0, 0.0)));
        let placer = Placer::new(Some(map.origin()), epsg, args.fov.or(Some(ASSUMED_FOV_DEG)));
        Ok(Self { map, is_on_earth: origin.is_some(), metres, placer })
    }

    /// Where navigation alone puts a frame on the map, or why it cannot.
    pub fn place(&mut self, fix: &Fix, size_px: (u32, u32)) -> Result<Placement, String> {
        let at_line = |cause: &str| format!("line {} of the navigation {cause}", fix.line);
        let too_far = || at_line(&format!("puts it over {} km from the survey's origin", MOST_LOCAL_M / 1000.0));
        let mut fix = fix.clone();
        if let (Metres::Offset(offset), None) = (&self.metres, fix.epsg) {
            fix.east_north_m = fix.east_north_m.map(|[east_m, north_m]| [east_m - offset.x, north_m - offset.y]);
            if let Some(transform) = &mut fix.transform {
                transform.0[2] -= offset.x;
                transform.0[5] -= offset.y;
            }
            if metres_of(&fix).is_some_and(|at| at.norm() > MOST_LOCAL_M) {
                return Err(too_far());
            }
        }
        let frame = self.placer.frame(&fix, Some(size_px)).map_err(|cause| at_line(&format!("is unsound: {cause}")))?;
        let corners = footprint(&frame).map(|corners| corners.map(|corner| self.map.to_local(corner)));
        match corners.and_then(Placement::from_corners) {
            Some(placement) if placement.centre().coords.norm() > MOST_LOCAL_M => Err(too_far()),
            Some(placement) => Ok(placement),
            None if frame.position.is_none() => Err(at_line("has no position")),
            None if frame.heading_deg.is_none() => Err(at_line("has no heading")),
            None if frame.altitude_m.is_none() && frame.corners.is_none() => Err(at_line("has no altitude")),
            None => Err(at_line("gives it no likely footprint: check the altitude, pitch, roll and field of view")),
        }
    }

    /// From the map to the navigation's own metres.
    pub fn to_own(&self, on_map: Point) -> anyhow::Result<Point> {
        Ok(match &self.metres {
            Metres::Grid(grid) => grid.to_grid(self.map.to_lat_lon(on_map))?.into(),
            Metres::Offset(offset) => on_map + offset,
        })
    }

    pub fn ground(&self) -> Ground {
        if self.is_on_earth { Ground::Earth(self.map) } else { Ground::Metres }
    }

    /// From the map to [`Self::ground`].
    pub fn to_ground(&self, placement: Placement) -> Placement {
        match self.metres {
            Metres::Offset(offset) if !self.is_on_earth => placement.shifted(offset),
            _ => placement,
        }
    }

    pub fn describe(&self) -> String {
        let LatLon { lat, lon } = self.map.origin();
        match &self.metres {
            Metres::Grid(grid) => format!("tiles.csv is in metres on EPSG {}.", grid.epsg()),
            Metres::Offset(offset) if self.is_on_earth && *offset == Vector::zeros() => {
                format!("tiles.csv is in metres east and north of longitude {lon:.8}, latitude {lat:.8}.")
            }
            Metres::Offset(_) if self.is_on_earth => "tiles.csv is in the navigation's metres.".to_owned(),
            Metres::Offset(_) => {
                "All is in the navigation's metres. To put it on Earth, give --origin or --epsg.".to_owned()
            }
        }
    }
}
