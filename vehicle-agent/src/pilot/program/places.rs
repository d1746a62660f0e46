//! A program's places and shapes, on the pilot's map.

use leadline_planning::{Point, geodesy::heading_vector, geometry::Region};
use leadline_protocol::LatLon;

use super::LoadedProgram;
use crate::pilot::Pilot;

const CIRCLE_CORNERS: u32 = 24;

/// Which side of a circle its polygon errs on.
#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    Inside,
    Around,
}

impl LoadedProgram {
    pub fn place_of(&self, east_m: f64, north_m: f64) -> LatLon {
        self.origin.to_lat_lon(Point::new(east_m, north_m))
    }

    /// The outline of a polygon or circle on the map.
    pub fn outline(&self, name: &str, fit: Fit) -> Option<Vec<LatLon>> {
        let region = self.source.regions.get(name).filter(|region| region.is_on_map())?;
        let Some(circle) = region.circle else {
            return Some(region.polygon.iter().map(|&[east_m, north_m]| self.place_of(east_m, north_m)).collect());
        };
        let step_deg = 360.0 / f64::from(CIRCLE_CORNERS);
        let radius_m = circle.radius / if fit == Fit::Around { (step_deg / 2.0).to_radians().cos() } else { 1.0 };
        let corner = |index| Point::from(circle.centre) + heading_vector(step_deg * f64::from(index)) * radius_m;
        Some((0..CIRCLE_CORNERS).map(|index| self.origin.to_lat_lon(corner(index))).collect())
    }
}

impl Pilot {
    pub(in crate::pilot) fn has_program_zones(&self) -> bool {
        self.program
            .as_ref()
            .is_some_and(|program| program.source.fence.is_some() || !program.source.keep_out.is_empty())
    }

    /// What the program keeps out of, and its fence.
    pub(in crate::pilot) fn program_zones(&self) -> Option<(Region, Option<Region>)> {
        let source = &self.program.as_ref().filter(|_| self.has_program_zones())?.source;
        let keep_out = Region::unite(source.keep_out.iter().filter_map(|name| self.shape(name, Fit::Around)));
        Some((keep_out, source.fence.as_ref().and_then(|name| self.shape(name, Fit::Inside))))
    }

    pub(in crate::pilot) fn is_outside_fence(&self, at: Point) -> bool {
        let fence = self.program.as_ref().and_then(|program| program.source.fence.as_ref());
        // The chart has the answer for any place near the fence, at less cost.
        let is_in_doubt = || self.chart.as_ref().is_some_and(|chart| !(0.0..1000.0).contains(&chart.room_m(at)));
        fence
            .filter(|_| is_in_doubt())
            .and_then(|name| self.shape(name, Fit::Inside))
            .is_some_and(|fence| !fence.contains(at))
    }

    fn shape(&self, name: &str, fit: Fit) -> Option<Region> {
        let (frame, outline) = (self.frame?, self.program.as_ref()?.outline(name, fit)?);
        Some(Region::inside_rings([outline.into_iter().map(|corner| frame.to_local(corner)).collect::<Vec<_>>()]))
    }
}
