//! Matches one pair of frames.

use nalgebra::{Matrix2, Matrix3, Point2};

use super::frames::Frame;
use crate::features::{
    Features, Match, Model, PointPair, Ransac, largest_agreeing_group, match_features, match_near, matched_points,
};

/// A prediction may be out by this share of a frame's diagonal.
pub(super) const SEARCH_RADIUS: f64 = 0.15;
/// Relief and perspective may move a true match by this share of the diagonal from where an affine transform puts it.
const TOLERANCE: f64 = 0.01;
/// The matches that must agree before a closer look is taken, and after it.
const MIN_SEEDS: usize = 5;
const MIN_TIES: usize = 14;
/// The ties that are kept are one from each cell of a grid of this side over the overlap.
const TIE_GRID: usize = 6;
/// A match that moves less may be dirt on the port, a caption or a pattern in the sensor.
const STILL_PX: f64 = 1.5;
/// With this share of its features still, it is the camera that has not moved.
const STILL_SHARE: f64 = 0.2;
const MAX_STRETCH: f64 = 1.4;

/// Two frames that show the same ground.
pub(super) struct Link {
    pub frames: [usize; 2],
    /// A few matches, spread evenly.
    pub ties: Vec<PointPair>,
    /// All the matches that were found.
    pub strength: usize,
    /// From the first frame to the second.
    pub similarity: Matrix3<f64>,
    /// The root mean square of what an affine transform of this pair alone leaves unexplained.
    pub scatter_px: f64,
}

pub(super) struct Pair<'a> {
    pub indices: [usize; 2],
    pub second: &'a Frame,
    pub features: [&'a Features; 2],
}

impl Pair<'_> {
    /// `expected` takes the first frame to the second. Without it they may lie any way round.
    pub fn link(&self, expected: Option<&Matrix3<f64>>) -> Option<Link> {
        let ([from, to], diagonal) = (self.features, self.second.diagonal());
        let tolerance_px = TOLERANCE * diagonal;
        let mut matches = match expected {
            Some(expected) => match_near(from, to, expected, (SEARCH_RADIUS * diagonal) as f32, 0.8),
            None => match_features(from, to, 0.88),
        };
        let moves =
            |found: &Match| (from.keypoints()[found.from].point() - to.keypoints()[found.to].point()).norm() > STILL_PX;
        let still = matches.iter().filter(|found| !moves(found)).count();
        let camera_moved = (still as f64) < STILL_SHARE * from.len().min(to.len()) as f64;
        matches.retain(|found| !camera_moved || moves(found));

        let keypoints: Vec<_> = matches.iter().map(|m| [from.keypoints()[m.from], to.keypoints()[m.to]]).collect();
        let group: Vec<Match> =
            largest_agreeing_group(&keypoints, tolerance_px as f32).iter().map(|&at| matches[at]).collect();
        let ransac = |model| Ransac { model, tolerance_px, max_trials: 200 };
        let seeds = distinct(matched_points(from, to, &group));
        let mut fit = ransac(Model::Similarity).fit(&seeds).filter(|fit| fit.inliers.len() >= MIN_SEEDS)?;

        // Each look may reach ground that the last transform was too far out to match.
        let mut ties = Vec::new();
        for _ in 0..2 {
            let mut matches = match_near(from, to, &fit.transform, 2.5 * tolerance_px as f32, 0.75);
            matches.retain(|found| !camera_moved || moves(found));
            let points = distinct(matched_points(from, to, &matches));
            fit = ransac(Model::Affine).fit(&points)?;
            ties = fit.inliers.iter().map(|&index| points[index]).collect();
        }
        if ties.len() < MIN_TIES || !(1.0..MAX_STRETCH).contains(&stretch(&linear(&fit.transform))) {
            return None;
        }
        let squares = ties.iter().map(|[from, to]| (fit.transform.transform_point(from) - to).norm_squared());
        Some(Link {
            frames: self.indices,
            strength: ties.len(),
            similarity: Model::Similarity.fit(&ties)?,
            scatter_px: (squares.sum::<f64>() / (ties.len() - 3) as f64).sqrt(),
            ties: spread(&ties),
        })
    }
}

pub(super) fn linear(transform: &Matrix3<f64>) -> Matrix2<f64> {
    transform.fixed_view::<2, 2>(0, 0).into()
}

/// The long axis over the short axis of what a circle becomes. Negative for a mirror image.
fn stretch(linear: &Matrix2<f64>) -> f64 {
    let turning = (linear.m11 + linear.m22).hypot(linear.m21 - linear.m12);
    let mirroring = (linear.m11 - linear.m22).hypot(linear.m21 + linear.m12);
    (turning + mirroring) / (turning - mirroring)
}

/// A keypoint with two directions is one piece of evidence, not two.
fn distinct(mut pairs: Vec<PointPair>) -> Vec<PointPair> {
    let mut seen = std::collections::BTreeSet::new();
    pairs.retain(|[from, _]| seen.insert((from.x.round() as i32, from.y.round() as i32)));
    pairs
}

/// The mean of the ties in each cell, so that one well-marked stone does not outvote the rest of the overlap.
fn spread(ties: &[PointPair]) -> Vec<PointPair> {
    let (low, high) = ties.iter().fold((ties[0][0], ties[0][0]), |(low, high), [at, _]| (low.inf(at), high.sup(at)));
    let mut cells = [([Point2::origin(); 2], 0.0); TIE_GRID * TIE_GRID];
    for [from, to] in ties {
        let cell = (from - low).component_div(&(high - low).add_scalar(1.0)) * TIE_GRID as f64;
        let (sums, count) = &mut cells[cell.y as usize * TIE_GRID + cell.x as usize];
        (*sums, *count) = ([sums[0] + from.coords, sums[1] + to.coords], *count + 1.0);
    }
    cells.into_iter().filter(|(_, count)| *count > 0.0).map(|(sums, count)| sums.map(|sum| sum / count)).collect()
}
