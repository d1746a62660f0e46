//! A place for pictures that have none, since habitats are found only on a map.

use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_protocol::LatLon;

use super::{job::Job, shots::Shot};

/// The longer side of each picture.
const SIDE_M: f64 = 2.0;
/// From one to the next. The gap keeps registration from joining them.
const PITCH_M: f64 = 2.5;

/// Lays them out in rows, as a page is read. They get corners, but still no position.
pub fn lay_out(job: &Job, shots: &mut [Shot], origin: Option<LatLon>) {
    let origin = origin.unwrap_or(LatLon::new(0.0, 0.0));
    let (map, columns) = (LocalFrame::new(origin), shots.len().isqrt().max(1));
    for (index, Shot { frame, .. }) in shots.iter_mut().enumerate() {
        let (east_m, south_m) = (PITCH_M * (index % columns) as f64, PITCH_M * (index / columns) as f64);
        let pixel_m = SIDE_M / f64::from(frame.width_px.max(frame.height_px));
        let (width_m, height_m) = (pixel_m * f64::from(frame.width_px), pixel_m * f64::from(frame.height_px));
        let corner = |(across, down): (f64, f64)| Point::new(east_m + across * width_m, -south_m - down * height_m);
        frame.corners = Some([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(|at| map.to_lat_lon(corner(at))));
    }
    job.note(format!(
        "No picture has a position. They are laid out in rows at latitude {}, longitude {}, so that their habitats can \
         be mapped. Places and areas there are not real",
        origin.lat, origin.lon
    ));
}
