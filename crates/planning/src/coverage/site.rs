//! What is to be seen, and where the vehicle may go.

use leadline_protocol::{Area, Zone};

use crate::geodesy::LocalFrame;
use crate::geometry::{Region, Shape, bounding_box};
use crate::{Point, Vector};

/// An [`Area`] in metres.
#[derive(Debug, Clone, Default)]
pub struct Site {
    pub area: Vec<Shape>,
    pub skip_zones: Vec<Shape>,
    pub keep_out_zones: Vec<Shape>,
    pub outside: Zone,
    /// The only ground of the area to see. Empty means all of it.
    pub only: Vec<Shape>,
    /// Where the tour begins and ends. Without it the planner picks a place.
    pub start: Option<Point>,
}

impl Site {
    pub fn from_area(area: &Area, frame: &LocalFrame) -> Self {
        Self {
            area: frame.to_shapes(&area.polygons),
            skip_zones: frame.to_shapes(&area.skip_zones),
            keep_out_zones: frame.to_shapes(&area.keep_out_zones),
            outside: area.outside,
            ..Self::default()
        }
    }

    /// The ground to be seen.
    pub fn target(&self) -> Region {
        let mut target = Region::from_shapes(&self.area);
        for zones in [&self.skip_zones, &self.keep_out_zones].into_iter().filter(|zones| !zones.is_empty()) {
            target = target.without(&Region::from_shapes(zones));
        }
        if self.only.is_empty() { target } else { target.intersection(&Region::from_shapes(&self.only)) }
    }

    /// Where the vehicle may be. An outside that may be crossed reaches `room_m` past everything else.
    pub fn free_water(&self, room_m: f64) -> Region {
        let area = Region::from_shapes(&self.area);
        if self.outside == Zone::KeepOut && self.skip_zones.is_empty() && self.keep_out_zones.is_empty() {
            return area;
        }
        let holes = Region::inside_rings(self.area.iter().map(|shape| &shape.outline)).without(&area);
        let allowed = match (self.outside, bounding_box(self.points())) {
            (Zone::Skip, Some([low, high])) => {
                let (low, high) = (low - Vector::repeat(room_m), high + Vector::repeat(room_m));
                Region::inside_rings([[low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)]])
            }
            _ => Region::unite([area, Region::from_shapes(&self.skip_zones)]),
        };
        allowed.without(&Region::unite([holes, Region::from_shapes(&self.keep_out_zones)]))
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Point> + '_ {
        let shapes = [&self.area, &self.skip_zones, &self.keep_out_zones, &self.only].into_iter().flatten();
        shapes.flat_map(Shape::rings).flatten().copied().chain(self.start)
    }
}
