//! The area that the operator is drawing, and the edits to it.

use leadline_protocol::{Area, LatLon, Polygon};
use serde::{Deserialize, Serialize};

const LEAST_CORNERS: usize = 3;
const MOST_UNDO_STEPS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum RingKind {
    Outline,
    Hole,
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

/// Rings are counted through the whole area, each outline before its holes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub struct Corner {
    pub ring: usize,
    pub index: usize,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Drawing {
    pub area: Area,
    pub sketch: Option<Sketch>,
}

impl Drawing {
    /// Takes a file's area. A repeated closing point is dropped, or dragging that corner would leave its twin behind.
    pub fn of(area: Area) -> Self {
        let mut drawing = Self { area, sketch: None };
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

    /// An outline replaces the area. A hole goes to the polygon that it lies in.
    pub fn close_sketch(&mut self) {
        let Some(Sketch { kind, points }) = self.sketch.take_if(|sketch| sketch.can_close()) else { return };
        let polygons = &mut self.area.polygons;
        if kind == RingKind::Outline || polygons.is_empty() {
            *polygons = vec![Polygon { outline: points, holes: Vec::new() }];
        } else {
            let around = polygons.iter().position(|polygon| ring_contains(&polygon.outline, points[0]));
            let polygon = &mut polygons[around.unwrap_or(0)];
            polygon.holes.push(points.iter().map(|&point| beside(point, &polygon.outline)).collect());
        }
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
        self.area.polygons.retain_mut(|polygon| {
            polygon.holes.retain(|hole| hole.len() >= LEAST_CORNERS);
            polygon.outline.len() >= LEAST_CORNERS
        });
    }

    pub fn remove_hole_at(&mut self, place: LatLon) {
        for polygon in &mut self.area.polygons {
            polygon.holes.retain(|hole| !ring_contains(hole, place));
        }
    }

    fn rings_mut(&mut self) -> impl Iterator<Item = &mut Vec<LatLon>> {
        self.area.polygons.iter_mut().flat_map(|Polygon { outline, holes }| std::iter::once(outline).chain(holes))
    }
}

/// Earlier drawings, for undo.
#[derive(Debug, Default)]
pub struct History(Vec<Drawing>);

impl History {
    pub fn remember(&mut self, drawing: Drawing) {
        if self.0.len() == MOST_UNDO_STEPS {
            self.0.remove(0);
        }
        self.0.push(drawing);
    }

    pub fn undo(&mut self) -> Option<Drawing> {
        self.0.pop()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

pub fn area_contains(area: &Area, place: LatLon) -> bool {
    area.polygons.iter().any(|polygon| {
        ring_contains(&polygon.outline, place) && !polygon.holes.iter().any(|hole| ring_contains(hole, place))
    })
}

/// The place, on the same side of the 180th meridian as the ring's first point.
fn beside(place: LatLon, ring: &[LatLon]) -> LatLon {
    ring.first().map_or(place, |first| place.unwrapped_near(first.lon))
}

fn ring_contains(ring: &[LatLon], place: LatLon) -> bool {
    let place = beside(place, ring);
    let crossings = ring.iter().zip(ring.iter().cycle().skip(1)).filter(|&(&from, &to)| {
        let (from, to) = (beside(from, ring), beside(to, ring));
        (from.lat > place.lat) != (to.lat > place.lat)
            && place.lon < from.lon + (place.lat - from.lat) / (to.lat - from.lat) * (to.lon - from.lon)
    });
    crossings.count() % 2 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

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
    fn a_file_loses_only_its_repeated_closing_point() {
        let open = across_the_meridian();
        let mut closed = open.area.clone();
        closed.polygons[0].outline.push(LatLon::new(0.0, 179.0));
        assert_eq!(Drawing::of(closed), open);
    }
}
