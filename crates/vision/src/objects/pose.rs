//! The geometric check: the one placing of a view in a frame that most matches agree on.

use nalgebra::{Matrix2, Matrix3, Point2, Vector2};

use super::View;
use crate::features::{Features, Keypoint, Model, PointPair, Ransac, largest_agreeing_group, match_features};

/// Looser than the paper's 0.6, as the geometry weeds out what this lets through.
const MAX_RATIO: f32 = 0.8;
const MIN_MATCHES: usize = 5;
/// With fewer, a homography bends to fit false ones.
const MATCHES_FOR_PERSPECTIVE: usize = 15;
const TOLERANCE_PX: f64 = 3.0;
/// A flat thing is foreshortened this much at 75 degrees, where no descriptor matches any more.
const MAX_SQUASH: f64 = 4.0;
const MIN_SIDE_PX: f64 = 12.0;

pub struct Pose {
    /// From the view's pixels to the frame's.
    pub transform: Matrix3<f64>,
    pub matches: usize,
}

pub fn find(view: &View, frame: &Features) -> Option<Pose> {
    // From frame to view, so that a second such object in the frame does not fail the ratio test.
    let pairs: Vec<[Keypoint; 2]> = match_features(frame, &view.features, MAX_RATIO)
        .iter()
        .map(|found| [view.features.keypoints()[found.to], frame.keypoints()[found.from]])
        .collect();
    let points = |pair: &[Keypoint; 2]| pair.map(|key| key.point());
    let group: Vec<PointPair> =
        largest_agreeing_group(&pairs, 2.0 * TOLERANCE_PX as f32).iter().map(|&index| points(&pairs[index])).collect();
    if group.len() < MIN_MATCHES {
        return None;
    }
    let judged = |transform: Matrix3<f64>| {
        let matches = distinct(pairs.iter().filter(|pair| agrees(&transform, pair)).map(points));
        (matches >= MIN_MATCHES && is_plausible(view, &transform)).then_some(Pose { transform, matches })
    };
    let fit = |model, points: &[PointPair]| judged(Ransac::new(model, TOLERANCE_PX).fit(points)?.transform);
    // More freedom has to earn its place by more matches.
    let better = |simple: Option<Pose>, free: Option<Pose>| match (simple, free) {
        (Some(simple), Some(free)) if free.matches <= simple.matches + 1 + simple.matches / 20 => Some(simple),
        (simple, free) => free.or(simple),
    };
    let flat = better(fit(Model::Similarity, &group), fit(Model::Affine, &group))?;
    // The group leaves out true matches that perspective has carried away from it.
    let all: Vec<PointPair> = group.iter().copied().chain(pairs.iter().map(points)).collect();
    let perspective = (group.len() >= MATCHES_FOR_PERSPECTIVE).then(|| fit(Model::Homography, &all)).flatten();
    better(Some(flat), perspective)
}

/// What the transform does to small steps from a place.
fn local(transform: &Matrix3<f64>, at: Point2<f64>) -> Matrix2<f64> {
    let step = |by: Vector2<f64>| transform.transform_point(&(at + by)) - transform.transform_point(&at);
    Matrix2::from_columns(&[step(Vector2::x()), step(Vector2::y())])
}

/// In place, scale and direction.
fn agrees(transform: &Matrix3<f64>, [from, to]: &[Keypoint; 2]) -> bool {
    let direction = |key: &Keypoint| Vector2::new(key.angle_rad.cos(), key.angle_rad.sin()).cast::<f64>();
    let local = local(transform, from.point());
    let zoom = local.determinant().sqrt() * f64::from(from.scale_px / to.scale_px);
    // A gradient is carried back by the transpose.
    (transform.transform_point(&from.point()) - to.point()).norm() <= TOLERANCE_PX
        && (0.6..1.67).contains(&zoom)
        && (local.transpose() * direction(to)).angle(&direction(from)) < 0.5
}

/// A keypoint with two directions matches twice, and is no more evidence for that.
fn distinct(pairs: impl Iterator<Item = PointPair>) -> usize {
    let mut places: Vec<[i64; 2]> = pairs.map(|[_, to]| [to.x as i64, to.y as i64]).collect();
    places.sort_unstable();
    places.dedup();
    places.len()
}

/// Not mirrored, folded, flattened or shrunk to a dot.
fn is_plausible(view: &View, transform: &Matrix3<f64>) -> bool {
    let corners = view.corners();
    let middle = local(transform, corners[2] / 2.0);
    let area = middle.determinant();
    corners.iter().all(|&corner| local(transform, corner).determinant() > 0.0)
        && middle.norm_squared() <= area * (MAX_SQUASH + 1.0 / MAX_SQUASH)
        && area * corners[2].x * corners[2].y >= MIN_SIDE_PX * MIN_SIDE_PX
}
