//! A frame's outline on the seabed.

use leadline_protocol::{Bounds, LatLon, mosaic::PicturePoint};

/// Where a place is in a frame whose corners run clockwise from its top left. The outline is taken as a parallelogram.
pub fn point_in(frame: i64, corners: [LatLon; 4], place: LatLon) -> PicturePoint {
    let [a, b, c, d] =
        corners.map(|it| it.unwrapped_near(place.lon)).map(|it| [it.lon - place.lon, it.lat - place.lat]);
    let across = [0, 1].map(|axis| (b[axis] - a[axis] + c[axis] - d[axis]) / 2.0);
    let down = [0, 1].map(|axis| (d[axis] - a[axis] + c[axis] - b[axis]) / 2.0);
    let from_middle = [0, 1].map(|axis| -(a[axis] + b[axis] + c[axis] + d[axis]) / 4.0);
    let cross = |u: [f64; 2], v: [f64; 2]| u[0] * v[1] - u[1] * v[0];
    let share =
        |part: f64| Some(0.5 + part / cross(across, down)).filter(|it| it.is_finite()).unwrap_or(0.5).clamp(0.0, 1.0);
    PicturePoint { frame, x: share(cross(from_middle, down)), y: share(cross(across, from_middle)) }
}

/// A box with the same middle, `factor` times as wide and as tall.
pub fn widened(bounds: Bounds, factor: f64) -> Bounds {
    let LatLon { lat, lon } = bounds.centre();
    let (across, up) = (factor * (bounds.east - lon), factor * (bounds.north - lat));
    Bounds { west: lon - across, south: lat - up, east: lon + across, north: lat + up }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_is_found_in_a_frame_that_faces_east() {
        let corners = [(4.0, 2.0), (0.0, 2.0), (0.0, 0.0), (4.0, 0.0)].map(|(lat, lon)| LatLon::new(lat, lon));
        let point = point_in(1, corners, LatLon::new(3.0, 0.5));
        assert_eq!((point.x, point.y), (0.25, 0.75));
    }

    #[test]
    fn a_frame_with_no_size_gives_its_middle() {
        let point = point_in(1, [LatLon::new(1.0, 1.0); 4], LatLon::new(1.0, 1.0));
        assert_eq!((point.x, point.y), (0.5, 0.5));
    }
}
