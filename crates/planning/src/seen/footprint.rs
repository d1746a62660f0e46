//! The ground that one frame shows.

use leadline_protocol::{Frame, LatLon};
use nalgebra::{Rotation3, Vector3};

use crate::Point;
use crate::geodesy::LocalFrame;

/// A ray further than this from straight down meets a real seabed nowhere near where it meets a flat one.
const MAX_RAY_TILT_DEG: f64 = 80.0;
const MIN_SIDE_M: f64 = 0.01;
const MAX_SIDE_M: f64 = 2_000.0;

/// The picture's corners on the seabed: top left, top right, bottom right, bottom left.
///
/// They are the frame's own corners when it has them. Otherwise they are where a pinhole camera's corner rays meet a
/// level seabed, with an absent pitch or roll taken as zero. `None` means that navigation is lacking or absurd: a
/// corner near the horizon, a folded outline, or a side under 1 cm or over 2 km.
///
/// ```
/// # use leadline_planning::{geodesy::distance_m, seen::footprint};
/// # use leadline_protocol::{Frame, LatLon};
/// let frame = Frame {
///     width_px: 400,
///     height_px: 300,
///     position: Some(LatLon::new(29.5, 34.9)),
///     heading_deg: Some(0.0),
///     altitude_m: Some(2.0),
///     fov_deg: Some(90.0),
///     ..Frame::default()
/// };
/// let [top_left, top_right, ..] = footprint(&frame).unwrap();
/// assert!((distance_m(top_left, top_right) - 4.0).abs() < 1e-6);
/// ```
pub fn footprint(frame: &Frame) -> Option<[LatLon; 4]> {
    if let Some(corners) = frame.corners {
        let local = LocalFrame::new(corners[0]);
        let sound = corners.iter().all(|corner| corner.is_on_earth())
            && is_plausible(&corners.map(|corner| local.to_local(corner)));
        return sound.then_some(corners);
    }
    let local = LocalFrame::new(frame.position.filter(|position| position.is_on_earth())?);
    let corners = corners_around_camera(frame).filter(is_plausible)?;
    Some(corners.map(|corner| local.to_lat_lon(corner)))
}

fn corners_around_camera(frame: &Frame) -> Option<[Point; 4]> {
    let altitude_m = frame.altitude_m.filter(|&altitude_m| altitude_m > 0.0)?;
    let fov_deg = frame.fov_deg.filter(|fov_deg| (0.0..180.0).contains(fov_deg))?;
    let half_width = (fov_deg.to_radians() / 2.0).tan();
    let half_height = half_width * f64::from(frame.height_px) / f64::from(frame.width_px);
    // From forward, starboard and down to north, east and down.
    let attitude = Rotation3::from_euler_angles(
        frame.roll_deg.unwrap_or(0.0).to_radians(),
        frame.pitch_deg.unwrap_or(0.0).to_radians(),
        frame.heading_deg?.to_radians(),
    );
    let rays = [(1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)]
        .map(|(forward, starboard)| attitude * Vector3::new(forward * half_height, starboard * half_width, 1.0));
    rays.iter()
        .all(|ray| ray.z / ray.norm() >= MAX_RAY_TILT_DEG.to_radians().cos())
        .then(|| rays.map(|ray| Point::new(ray.y, ray.x) * (altitude_m / ray.z)))
}

/// Convex, either way round, and of a size that a camera can see.
pub(super) fn is_plausible(corners: &[Point; 4]) -> bool {
    let sides = [0, 1, 2, 3].map(|index| corners[(index + 1) % 4] - corners[index]);
    let turns = [0, 1, 2, 3].map(|index| sides[index].normalize().perp(&sides[(index + 1) % 4].normalize()));
    sides.iter().all(|side| (MIN_SIDE_M..=MAX_SIDE_M).contains(&side.norm()))
        && (turns.iter().all(|&turn| turn > 0.01) || turns.iter().all(|&turn| turn < -0.01))
}
