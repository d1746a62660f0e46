//! The frames, the links between them, and where they are so far believed to lie.

use nalgebra::{Matrix2, Matrix3, Point2, Vector2};

use super::frames::Frame;
use super::link::{Link, linear};
use crate::Placement;

/// The component of the frames that have a prior, and of those that are linked to them.
const NAVIGATED: usize = usize::MAX;
/// Navigation may be out by a frame's diagonal and this share of the distance run.
const MAX_DRIFT: f64 = 0.1;
/// Separate dives need not agree so well. A link of this strength is believed up to so many diagonals away.
const STRONG_LINK: (usize, f64) = (40, 10.0);

#[derive(Default)]
pub(super) struct Map {
    pub frames: Vec<Frame>,
    /// From each frame to the ground of its component.
    pub poses: Vec<Matrix3<f64>>,
    pub priors: Vec<Option<Matrix3<f64>>>,
    /// Frames with the same label are linked, directly or not.
    pub components: Vec<usize>,
    pub links: Vec<Link>,
    /// The distance that navigation had run at each frame.
    runs: Vec<f64>,
    /// The first prior's place and the last's. Poses are measured from the first, to keep their precision.
    track: Option<[Point2<f64>; 2]>,
}

impl Map {
    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn push(&mut self, frame: Frame, prior: Option<&Placement>) {
        let mut run = self.runs.last().copied().unwrap_or(0.0);
        let prior = prior.map(|prior| {
            let [origin, last] = self.track.get_or_insert([prior.centre(); 2]);
            run += (prior.centre() - std::mem::replace(last, prior.centre())).norm();
            let [a, b, c, d] = prior.corners();
            let sides = [((b - a) + (c - d)) / (4.0 * frame.half.x), ((d - a) + (c - b)) / (4.0 * frame.half.y)];
            Matrix2::from_columns(&sides).to_homogeneous().append_translation(&(prior.centre() - *origin))
        });
        self.runs.push(run);
        self.components.push(if prior.is_some() { NAVIGATED } else { self.len() });
        self.poses.push(prior.unwrap_or(Matrix3::new_scaling(frame.reduction)));
        self.priors.push(prior);
        self.frames.push(frame);
    }

    pub fn is_navigated(&self, frame: usize) -> bool {
        self.components[frame] == NAVIGATED
    }

    /// From the first frame to the second. `None` if they are in different components.
    pub fn between(&self, [from, to]: [usize; 2]) -> Option<Matrix3<f64>> {
        (self.components[from] == self.components[to])
            .then(|| Some(self.poses[to].try_inverse()? * self.poses[from]))?
    }

    /// A frame's diagonal on the ground.
    pub fn reach(&self, frame: usize) -> f64 {
        self.frames[frame].diagonal() * scale(&self.poses[frame])
    }

    /// Adds a link unless navigation rules it out, and says whether it did.
    pub fn join(&mut self, link: Link) -> bool {
        let [from, to] = link.frames;
        if self.contradicts_navigation(&link) {
            return false;
        }
        if self.components[from] != self.components[to] {
            let Some(shift) = self.poses[from].try_inverse().map(|back| self.poses[to] * link.similarity * back) else {
                return false;
            };
            // The greater label stays where it is, so navigated frames never move.
            let (moved, kept, shift) = match self.components[from] < self.components[to] {
                true => (self.components[from], self.components[to], shift),
                false => (self.components[to], self.components[from], shift.try_inverse().unwrap_or(shift)),
            };
            for (component, pose) in self.components.iter_mut().zip(&mut self.poses) {
                if *component == moved {
                    (*component, *pose) = (kept, shift * *pose);
                }
            }
        }
        self.links.push(link);
        true
    }

    fn contradicts_navigation(&self, link: &Link) -> bool {
        let [from, to] = link.frames;
        let (Some(first), Some(second)) = (self.priors[from], self.priors[to]) else { return false };
        let by_link = second * link.similarity;
        let diagonals = if link.strength >= STRONG_LINK.0 { STRONG_LINK.1 } else { 1.0 };
        let allowed = diagonals * self.reach(from) + MAX_DRIFT * (self.runs[from] - self.runs[to]).abs();
        (place(&by_link) - place(&first)).norm() > allowed
            || linear(&(by_link - first)).norm() > 0.7 * linear(&first).norm()
    }

    /// Works out the components afresh, after links have been removed.
    pub fn relabel(&mut self) {
        let mut neighbours = vec![Vec::new(); self.len()];
        for &Link { frames: [from, to], .. } in &self.links {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        let mut labels = vec![None; self.len()];
        let navigated = (0..self.len()).filter(|&frame| self.priors[frame].is_some()).map(|frame| (frame, NAVIGATED));
        for (start, label) in navigated.chain((0..self.len()).map(|frame| (frame, frame))) {
            let mut open = vec![start];
            while let Some(frame) = open.pop() {
                if labels[frame].is_none() {
                    labels[frame] = Some(label);
                    open.extend(&neighbours[frame]);
                }
            }
        }
        self.components = labels.into_iter().flatten().collect();
    }

    /// The frames of each component, the largest first.
    pub fn members(&self) -> Vec<Vec<usize>> {
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by_key(|&frame| self.components[frame]);
        let mut members: Vec<Vec<usize>> =
            order.chunk_by(|&a, &b| self.components[a] == self.components[b]).map(Vec::from).collect();
        members.sort_by_key(|frames| (std::cmp::Reverse(frames.len()), frames[0]));
        members
    }

    /// The size of one of its own pixels on the ground, for the median frame of these.
    pub fn median_pixel(&self, frames: &[usize]) -> f64 {
        median(frames.iter().map(|&frame| scale(&self.poses[frame]) / self.frames[frame].reduction).collect())
    }

    /// Each frame's component and placement, as [`super::refine`] gives them.
    pub fn placements(&self) -> Vec<Option<(usize, Placement)>> {
        let loaded = |frame: &Frame| frame.thumbnail.is_some();
        let only_one = self.frames.iter().filter(|frame| loaded(frame)).count() == 1;
        let mut components = self.members();
        components.retain(|frames| match self.track {
            Some(_) => self.is_navigated(frames[0]),
            None => frames.len() > 1 || (only_one && loaded(&self.frames[frames[0]])),
        });
        let mut placements = vec![None; self.len()];
        for (component, frames) in components.iter().enumerate() {
            let to_output = match self.track {
                Some([origin, _]) => Matrix3::new_translation(&origin.coords),
                None => self.to_pixels(frames),
            };
            for &frame in frames {
                let corners = self.corners(frame).map(|corner| to_output.transform_point(&corner));
                placements[frame] = Placement::from_corners(corners).map(|placement| (component, placement));
            }
        }
        placements
    }

    /// Turns a component so that its first frame is upright, keeps its frames' size, and starts it at (0, 0).
    fn to_pixels(&self, frames: &[usize]) -> Matrix3<f64> {
        let first = nearest_conformal(&linear(&self.poses[frames[0]]));
        let upright = first.transpose() / (first.determinant().abs().sqrt() * self.median_pixel(frames));
        let corners = frames.iter().flat_map(|&frame| self.corners(frame));
        let low = corners.fold(Vector2::repeat(f64::INFINITY), |low, corner| low.inf(&(upright * corner.coords)));
        upright.to_homogeneous().append_translation(&-low)
    }

    fn corners(&self, frame: usize) -> [Point2<f64>; 4] {
        [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]
            .map(|(across, down)| self.poses[frame].transform_point(&self.frames[frame].at(across, down)))
    }
}

/// Where a pose puts the middle of its frame.
pub(super) fn place(pose: &Matrix3<f64>) -> Vector2<f64> {
    Vector2::new(pose.m13, pose.m23)
}

pub(super) fn scale(pose: &Matrix3<f64>) -> f64 {
    linear(pose).determinant().abs().sqrt()
}

/// The nearest transform that keeps angles, mirrored if this one is.
pub(super) fn nearest_conformal(linear: &Matrix2<f64>) -> Matrix2<f64> {
    let cofactors = Matrix2::new(linear.m22, -linear.m21, -linear.m12, linear.m11);
    (linear + cofactors * linear.determinant().signum()) / 2.0
}

/// 0 for no values.
pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
