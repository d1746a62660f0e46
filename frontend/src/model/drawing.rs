//! The area that the operator is drawing, and the edits to it.

use leadline_protocol::{Area, LatLon, Polygon, Waypoint};
use serde::{Deserialize, Serialize};

use super::rings::{beside, ring_contains, size_deg2};

const LEAST_CORNERS: usize = 3;

/// Its mirror is `RING` in frontend/bridge/src/ground.ts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum RingKind {
    Outline = 0,
    Hole = 1,
    Skip = 2,
    KeepOut = 3,
}

/// A ring that is not yet closed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sketch {
    pub kind: RingKind,
    pub points: Vec<LatLon>,
}

impl Sketch {
    pub fn can_close(&self) -> bool {
        self.points.len() >= LEAST_CORNERS
    }
}

/// An area's polygons in the order in which their rings are counted, each with the kind of its outline.
pub fn parts(area: &Area) -> impl Iterator<Item = (RingKind, &Polygon)> {
    [(RingKind::Outline, &area.polygons), (RingKind::Skip, &area.skip_zones), (RingKind::KeepOut, &area.keep_out_zones)]
        .into_iter()
        .flat_map(|(kind, polygons)| polygons.iter().map(move |polygon| (kind, polygon)))
}

/// Rings are counted through all of the area's [`parts`], each outline before its holes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub struct Corner {
    pub ring: usize,
    pub index: usize,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Drawing {
    pub area: Area,
    pub sketch: Option<Sketch>,
    /// The only ground to see, for a second pass. Empty means the whole area.
    #[serde(default)]
    pub only: Vec<Polygon>,
    /// An imported route, which is flown as it is in place of a survey.
    #[serde(default)]
    pub route: Vec<Waypoint>,
}

impl Drawing {
    /// Takes a file's area. A repeated closing point is dropped, or dragging that corner would leave its twin behind.
    pub fn of(area: Area) -> Self {
        let mut drawing = Self { area, ..Self::default() };
        for ring in drawing.rings_mut() {
            if ring.len() > LEAST_CORNERS && ring.first() == ring.last() {
                ring.pop();
            }
        }
        drawing
    }

    pub fn begin(&mut self, kind: RingKind) {
        self.sketch = Some(Sketch { kind, points: Vec::new() });
    }

    pub fn add_point(&mut self, place: LatLon) {
        if let Some(sketch) = &mut self.sketch {
            sketch.points.push(beside(place, &sketch.points));
        }
    }

    /// A hole goes to the area that it lies in. One that lies in none can only be a keep-out zone.
    pub fn close_sketch(&mut self) {
        let Some(Sketch { kind, points }) = self.sketch.take_if(|sketch| sketch.can_close()) else { return };
        let holds = |polygon: &&mut Polygon| points.iter().all(|&point| ring_contains(&polygon.outline, point));
        match self.area.polygons.iter_mut().find(holds).filter(|_| kind == RingKind::Hole) {
            Some(polygon) => polygon.holes.push(points.iter().map(|&point| beside(point, &polygon.outline)).collect()),
            None => self.list_mut(kind).push(Polygon { outline: points, holes: Vec::new() }),
        }
    }

    pub fn corner(&self, corner: Corner) -> Option<LatLon> {
        let mut rings = parts(&self.area).flat_map(|(_, it)| std::iter::once(&it.outline).chain(&it.holes));
        rings.nth(corner.ring)?.get(corner.index).copied()
    }

    pub fn move_corner(&mut self, corner: Corner, place: LatLon) {
        if let Some(point) = self.rings_mut().nth(corner.ring).and_then(|ring| ring.get_mut(corner.index)) {
            *point = place.unwrapped_near(point.lon);
        }
    }

    pub fn insert_corner(&mut self, corner: Corner, place: LatLon) {
        if let Some(ring) = self.rings_mut().nth(corner.ring) {
            ring.insert(corner.index.min(ring.len()), beside(place, ring));
        }
    }

    /// A ring that is left with too few corners goes too.
    pub fn remove_corner(&mut self, corner: Corner) {
        if let Some(ring) = self.rings_mut().nth(corner.ring).filter(|ring| corner.index < ring.len()) {
            ring.remove(corner.index);
        }
        for kind in [RingKind::Outline, RingKind::Skip, RingKind::KeepOut] {
            self.list_mut(kind).retain_mut(|polygon| {
                polygon.holes.retain(|hole| hole.len() >= LEAST_CORNERS);
                polygon.outline.len() >= LEAST_CORNERS
            });
        }
    }

    /// Removes the smallest area, hole or zone round a place.
    pub fn remove_shape_at(&mut self, place: LatLon) {
        if let Some(shape) = self.smallest_shape_at(place, |_| true) {
            self.take(shape);
        }
    }

    /// Turns a skip zone into a keep-out zone, and a keep-out zone or an area's hole into a skip zone.
    pub fn switch_zone_at(&mut self, place: LatLon) {
        let is_zone = |shape: &Shape| (shape.list == RingKind::Outline) == shape.hole.is_some();
        let Some(shape) = self.smallest_shape_at(place, is_zone) else { return };
        let zone = self.take(shape);
        self.list_mut(if shape.list == RingKind::Skip { RingKind::KeepOut } else { RingKind::Skip }).push(zone);
    }

    fn smallest_shape_at(&mut self, place: LatLon, counts: impl Fn(&Shape) -> bool) -> Option<Shape> {
        let mut around = Vec::new();
        for list in [RingKind::KeepOut, RingKind::Skip, RingKind::Outline] {
            for (polygon, Polygon { outline, holes }) in self.list_mut(list).iter().enumerate() {
                let rings = std::iter::once(outline).chain(holes).enumerate();
                for (index, ring) in rings.filter(|(_, ring)| ring_contains(ring, place)) {
                    around.push((Shape { list, polygon, hole: index.checked_sub(1) }, size_deg2(ring)));
                }
            }
        }
        around.into_iter().filter(|(shape, _)| counts(shape)).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(shape, _)| shape)
    }

    fn take(&mut self, Shape { list, polygon, hole }: Shape) -> Polygon {
        let list = self.list_mut(list);
        match hole {
            Some(hole) => Polygon { outline: list[polygon].holes.remove(hole), holes: Vec::new() },
            None => list.remove(polygon),
        }
    }

    fn list_mut(&mut self, kind: RingKind) -> &mut Vec<Polygon> {
        match kind {
            RingKind::Outline => &mut self.area.polygons,
            RingKind::Skip => &mut self.area.skip_zones,
            RingKind::Hole | RingKind::KeepOut => &mut self.area.keep_out_zones,
        }
    }

    fn rings_mut(&mut self) -> impl Iterator<Item = &mut Vec<LatLon>> {
        let Area { polygons, skip_zones, keep_out_zones, .. } = &mut self.area;
        let parts = polygons.iter_mut().chain(skip_zones).chain(keep_out_zones);
        parts.flat_map(|Polygon { outline, holes }| std::iter::once(outline).chain(holes))
    }
}

/// A polygon in one of the area's lists, or one of its holes.
#[derive(Clone, Copy)]
struct Shape {
    list: RingKind,
    polygon: usize,
    hole: Option<usize>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::rings::area_contains;

    fn draw(drawing: &mut Drawing, kind: RingKind, corners: &[(f64, f64)]) {
        drawing.begin(kind);
        for &(lat, lon) in corners {
            drawing.add_point(LatLon::new(lat, lon));
        }
        drawing.close_sketch();
    }

    fn across_the_meridian() -> Drawing {
        let mut drawing = Drawing::default();
        draw(&mut drawing, RingKind::Outline, &[(0.0, 179.0), (0.0, -179.0), (2.0, -179.0), (2.0, 179.0)]);
        draw(&mut drawing, RingKind::Hole, &[(0.5, -179.5), (1.5, -179.5), (1.0, 179.5)]);
        drawing
    }

    #[test]
    fn an_area_across_the_180th_meridian_holds_its_water_and_not_its_hole() {
        let area = across_the_meridian().area;
        assert!(area_contains(&area, LatLon::new(0.2, -179.9)));
        assert!(!area_contains(&area, LatLon::new(1.0, -179.9)));
        assert!(!area_contains(&area, LatLon::new(1.0, 0.0)));
    }

    #[test]
    fn a_sketch_of_two_points_stays_open() {
        let mut drawing = Drawing::default();
        draw(&mut drawing, RingKind::Outline, &[(0.0, 0.0), (1.0, 1.0)]);
        assert!(drawing.sketch.is_some() && drawing.area.polygons.is_empty());
    }

    #[test]
    fn a_hole_goes_when_it_has_too_few_corners() {
        let mut drawing = across_the_meridian();
        drawing.remove_corner(Corner { ring: 1, index: 0 });
        assert_eq!((drawing.area.polygons[0].outline.len(), drawing.area.polygons[0].holes.len()), (4, 0));
    }

    #[test]
    fn a_zone_is_reshaped_switched_and_erased_before_the_area_round_it() {
        let (mut drawing, inside) = (across_the_meridian(), LatLon::new(0.2, 179.3));
        draw(&mut drawing, RingKind::KeepOut, &[(0.1, 179.1), (0.1, 179.5), (0.4, 179.3)]);
        assert!(!area_contains(&drawing.area, inside));
        drawing.move_corner(Corner { ring: 2, index: 2 }, LatLon::new(0.5, 179.3));
        drawing.switch_zone_at(inside);
        assert!(drawing.area.keep_out_zones.is_empty() && area_contains(&drawing.area, inside));
        assert_eq!(drawing.area.skip_zones[0].outline[2].lat, 0.5);
        drawing.remove_shape_at(inside);
        assert_eq!(drawing, across_the_meridian());
        drawing.remove_shape_at(inside);
        assert_eq!(drawing, Drawing::default());
    }

    #[test]
    fn a_hole_switches_to_a_skip_zone_and_an_area_does_not_switch() {
        let mut drawing = across_the_meridian();
        drawing.switch_zone_at(LatLon::new(0.2, 179.3));
        assert_eq!(drawing, across_the_meridian());
        drawing.switch_zone_at(LatLon::new(1.0, -179.9));
        assert_eq!((drawing.area.polygons[0].holes.len(), drawing.area.skip_zones.len()), (0, 1));
    }

    #[test]
    fn a_hole_over_the_edge_is_a_keep_out_zone() {
        let mut drawing = across_the_meridian();
        draw(&mut drawing, RingKind::Hole, &[(0.1, 179.1), (0.1, 178.0), (0.4, 179.1)]);
        assert_eq!((drawing.area.polygons[0].holes.len(), drawing.area.keep_out_zones.len()), (1, 1));
    }

    #[test]
    fn a_file_loses_only_its_repeated_closing_point() {
        let open = across_the_meridian();
        let mut closed = open.area.clone();
        closed.polygons[0].outline.push(LatLon::new(0.0, 179.0));
        assert_eq!(Drawing::of(closed), open);
    }
}
