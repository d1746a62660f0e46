//! What lies within an area's rings, on either side of the 180th meridian.

use leadline_protocol::{Area, LatLon, Polygon};

/// The place, on the same side of the 180th meridian as the ring's first point.
pub fn beside(place: LatLon, ring: &[LatLon]) -> LatLon {
    ring.first().map_or(place, |first| place.unwrapped_near(first.lon))
}

fn edges(ring: &[LatLon]) -> impl Iterator<Item = (LatLon, LatLon)> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| (beside(from, ring), beside(to, ring)))
}

pub fn ring_contains(ring: &[LatLon], place: LatLon) -> bool {
    let place = beside(place, ring);
    let crossings = edges(ring).filter(|(from, to)| {
        (from.lat > place.lat) != (to.lat > place.lat)
            && place.lon < from.lon + (place.lat - from.lat) / (to.lat - from.lat) * (to.lon - from.lon)
    });
    crossings.count() % 2 == 1
}

/// Only good for telling which of two rings round one place is the smaller.
pub fn size_deg2(ring: &[LatLon]) -> f64 {
    edges(ring).map(|(from, to)| (to.lon - from.lon) * (from.lat + to.lat) / 2.0).sum::<f64>().abs()
}

fn polygon_contains(polygon: &Polygon, place: LatLon) -> bool {
    ring_contains(&polygon.outline, place) && !polygon.holes.iter().any(|hole| ring_contains(hole, place))
}

/// Whether a place is in the water that has been drawn: an area or a skip zone, and no keep-out zone.
pub fn area_contains(area: &Area, place: LatLon) -> bool {
    let holds = |polygons: &[Polygon]| polygons.iter().any(|polygon| polygon_contains(polygon, place));
    (holds(&area.polygons) || holds(&area.skip_zones)) && !holds(&area.keep_out_zones)
}
