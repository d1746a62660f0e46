//! How a frame's camera lies from a view's.

use nalgebra::{Matrix3, Point2};

use super::{Map, Planar, View, planar};
use crate::features::{Model, PointPair, Ransac, largest_agreeing_group, match_features, matched_points};

const MAX_RATIO: f32 = 0.8;
const TOLERANCE_PX: f64 = 3.0;
const MIN_MATCHES: usize = 12;
/// The least that a perspective is fitted to. With fewer it would follow their noise.
const MIN_PERSPECTIVE_MATCHES: usize = 30;
/// The scene has depth if planar motion explains this many times the matches that a homography does.
const DEPTH_GAIN: f64 = 1.3;
const MAX_ZOOM: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Offset {
    Flat(Flat),
    Planar(Planar),
}

/// The offset over a flat scene, such as a seabed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Flat {
    /// From the frame to the view. Places in each run from (0, 0) at its top left to (1, 1) at its bottom right.
    pub homography: Matrix3<f64>,
    /// Clockwise from the view's top to the frame's.
    pub turn_deg: f64,
    /// The width of ground in the frame over that in the view.
    pub scale: f64,
}

impl Flat {
    pub fn to_view(&self, in_frame: Point2<f64>) -> Point2<f64> {
        self.homography.transform_point(&in_frame)
    }

    /// Where the frame's middle lies in the view.
    pub fn centre(&self) -> Point2<f64> {
        self.to_view(Point2::new(0.5, 0.5))
    }
}

/// With the number of matches that agree on it.
pub(super) fn measure(frame: &View, map: &Map, number: usize) -> Option<(Offset, usize)> {
    let (view, flat) = (map.view(number), flat(frame, map.view(number)));
    let needed = flat.map_or(MIN_MATCHES, |(_, matches)| (DEPTH_GAIN * matches as f64) as usize);
    let Some((motion, matches)) = level_motion(view, frame).filter(|&(_, matches)| matches >= needed) else {
        return flat.map(|(flat, matches)| (Offset::Flat(flat), matches));
    };
    let others = [number + 1, number.wrapping_sub(1)].into_iter().filter(|&other| other < map.len());
    let distance = others.into_iter().find_map(|other| {
        let (step, onward) = (level_motion(view, map.view(other))?.0, level_motion(map.view(other), frame)?.0);
        Some((other, planar::triangulate(&motion, &step, &onward)?))
    });
    Some((Offset::Planar(Planar { distance, ..motion }), matches))
}

pub(super) fn flat(frame: &View, view: &View) -> Option<(Flat, usize)> {
    let (from, to) = (&frame.features, &view.features);
    let matches = match_features(from, to, MAX_RATIO);
    let keys: Vec<_> = matches.iter().map(|found| [from.keypoints()[found.from], to.keypoints()[found.to]]).collect();
    if largest_agreeing_group(&keys, 10.0).len() < MIN_MATCHES * 2 / 3 {
        return None;
    }
    let pairs = matched_points(from, to, &matches);
    let fit = |model| Ransac { max_trials: 300, ..Ransac::new(model, TOLERANCE_PX) }.fit(&pairs);
    let perspective = fit(Model::Homography).filter(|fit| fit.inliers.len() >= MIN_PERSPECTIVE_MATCHES);
    let fit = perspective.or_else(|| fit(Model::Affine)).filter(|fit| fit.inliers.len() >= MIN_MATCHES)?;

    let in_view =
        |x: f64, y: f64| fit.transform.transform_point(&Point2::new(x * frame.size_px.x, y * frame.size_px.y));
    let (across, down) = (in_view(0.51, 0.5) - in_view(0.49, 0.5), in_view(0.5, 0.51) - in_view(0.5, 0.49));
    let (across, down) = (across / (0.02 * frame.size_px.x), down / (0.02 * frame.size_px.y));
    let zoom = across.perp(&down).sqrt();
    let from_shares = |of: &View| Matrix3::new_nonuniform_scaling(&of.size_px);
    let flat = Flat {
        homography: from_shares(view).try_inverse()? * fit.transform * from_shares(frame),
        turn_deg: (across.y - down.x).atan2(across.x + down.y).to_degrees(),
        scale: zoom * frame.size_px.x / view.size_px.x,
    };
    (1.0 / MAX_ZOOM..MAX_ZOOM).contains(&zoom).then_some((flat, fit.inliers.len()))
}

fn level_motion(from: &View, to: &View) -> Option<(Planar, usize)> {
    /// A level camera sees things the same way up.
    const MIN_TURN_COS: f32 = 0.85;
    let tolerance = TOLERANCE_PX / 2.0 / from.focal_px.and(to.focal_px)?;
    let rays = match_features(&from.features, &to.features, MAX_RATIO).into_iter().filter_map(|found| {
        let (first, second) = (from.features.keypoints()[found.from], to.features.keypoints()[found.to]);
        let is_upright = (first.angle_rad - second.angle_rad).cos() > MIN_TURN_COS;
        Some([from.ray(first.point())?, to.ray(second.point())?]).filter(|_| is_upright)
    });
    Planar::fit(&rays.collect::<Vec<PointPair>>(), tolerance).filter(|&(_, matches)| matches >= MIN_MATCHES)
}
