//! The views of a mapping run, its locations, and a frame's votes for them.

use std::f32::consts::TAU;
use std::ops::Range;

use super::{View, forest::Forest};
use crate::features::{Descriptor, Keypoint, match_features};

/// A view takes about 90 kB.
pub const MAX_VIEWS: usize = 5000;
/// The paper's rule for two successive views of one location.
const SAME_LOCATION_RATIO: f32 = 0.6;
const SAME_LOCATION_SHARE: f64 = 0.04;
const SAME_LOCATION_MATCHES: usize = 6;
/// Each feature votes for its nearest, by how much nearer they are than the last of them (Jegou et al., 2011).
const NEIGHBOURS: usize = 13;
/// A feature that looks larger or smaller was seen from elsewhere. This is the spread of the ratio's logarithm.
const ZOOM_SPREAD: f32 = 0.4;
/// What is left of a vote at any zoom, for a vehicle that flies higher or lower than before.
const ZOOM_FLOOR: f32 = 0.2;
const TURNS: usize = 12;
/// The view of this rank is taken to have its votes by chance.
const CHANCE_RANK: usize = 30;
/// About one poor vote, so that a handful of features cannot make a view stand out.
const LEAST_CHANCE: f64 = 0.01;
const SAME_PIXEL_PX: f32 = 1.5;
/// A feature's number is its view's, followed by this many bits for its place there.
const FEATURE_BITS: u32 = 10;

pub struct Map {
    views: Vec<View>,
    locations: Vec<Range<usize>>,
    forest: Forest,
}

impl Map {
    /// From a run's views, in the order in which they were taken.
    pub fn new(views: Vec<View>) -> Self {
        let mut locations: Vec<Range<usize>> = Vec::new();
        for (number, view) in views.iter().enumerate() {
            match locations.last_mut().filter(|_| is_same_location(&views[number - 1], view)) {
                Some(location) => location.end += 1,
                None => locations.push(number..number + 1),
            }
        }
        let ids_of = |(number, view): (u32, &View)| {
            (0..view.features.len() as u32).map(move |feature| number << FEATURE_BITS | feature)
        };
        let ids: Vec<u32> = (0..).zip(&views).flat_map(ids_of).collect();
        let forest = Forest::new(&ids, &|id| descriptor(&views, id));
        Self { views, locations, forest }
    }

    pub fn len(&self) -> usize {
        self.views.len()
    }

    pub fn is_empty(&self) -> bool {
        self.views.is_empty()
    }

    /// The views of each.
    pub fn locations(&self) -> &[Range<usize>] {
        &self.locations
    }

    pub fn location_of(&self, view: usize) -> usize {
        self.locations.partition_point(|location| location.end <= view)
    }

    pub(super) fn view(&self, number: usize) -> &View {
        &self.views[number]
    }

    /// Each view's standing, which is its votes over those that chance gives, and the frame without the features that
    /// are fixed to the camera.
    pub(super) fn vote(&self, frame: &View) -> (Vec<f64>, View) {
        let mut ballots = vec![[0.0_f32; TURNS]; self.len()];
        let mut kept = Vec::new();
        for (key, sought) in frame.features.keypoints().iter().zip(frame.features.descriptors()) {
            let nearest = self.forest.nearest(sought, NEIGHBOURS, &|id| descriptor(&self.views, id));
            let found = |&(distance, id): &(u32, u32)| {
                let (view, feature) = parts(id);
                (view, self.views[view].features.keypoints()[feature], distance as f32)
            };
            let nearest: Vec<_> = nearest.iter().map(found).collect();
            if self.is_on_camera(key, &nearest) {
                continue;
            }
            kept.push((*key, *sought));
            let last = nearest.last().map_or(1.0, |&(_, _, distance)| distance.max(1.0));
            for (view, other, distance) in nearest {
                let zoom = (other.scale_px / key.scale_px).ln() / ZOOM_SPREAD;
                let turn = ((other.angle_rad - key.angle_rad).rem_euclid(TAU) / TAU * TURNS as f32) as usize % TURNS;
                ballots[view][turn] += (1.0 - (distance / last).sqrt()) * (-zoom * zoom / 2.0).exp().max(ZOOM_FLOOR);
            }
        }
        // Only the votes that agree on how the camera has turned are counted.
        let count = |(turns, view): (&[f32; TURNS], &View)| {
            let most = (0..TURNS).map(|turn| turns[turn] + turns[(turn + 1) % TURNS]).fold(0.0, f32::max);
            f64::from(most) / (view.features.len().max(50) as f64).sqrt()
        };
        let votes: Vec<f64> = ballots.iter().zip(&self.views).map(count).collect();
        let mut ranked = votes.clone();
        ranked.sort_by(|a, b| b.total_cmp(a));
        let chance = ranked.get(CHANCE_RANK.min(self.len() / 2)).map_or(0.0, |votes| votes.max(LEAST_CHANCE));
        let frame = View { features: kept.into_iter().collect(), size_px: frame.size_px, focal_px: frame.focal_px };
        (votes.iter().map(|votes| votes / chance).collect(), frame)
    }

    /// A caption, a port's rim or a part of the vehicle is at the same pixel in views far apart.
    fn is_on_camera(&self, key: &Keypoint, nearest: &[(usize, Keypoint, f32)]) -> bool {
        let is_still = |other: &Keypoint| (other.x_px - key.x_px).hypot(other.y_px - key.y_px) < SAME_PIXEL_PX;
        let views = nearest.iter().filter(|(_, other, _)| is_still(other)).map(|&(view, _, _)| view);
        let span = views.clone().max().zip(views.clone().min()).map_or(0, |(last, first)| last - first);
        views.count() >= 4 && span > self.len() / 4
    }
}

#[inline(always)]
fn parts(id: u32) -> (usize, usize) {
    ((id >> FEATURE_BITS) as usize, (id % (1 << FEATURE_BITS)) as usize)
}

#[inline(always)]
fn descriptor(views: &[View], id: u32) -> &Descriptor {
    let (view, feature) = parts(id);
    &views[view].features.descriptors()[feature]
}

fn is_same_location(before: &View, view: &View) -> bool {
    let matches = match_features(&view.features, &before.features, SAME_LOCATION_RATIO).len();
    matches >= SAME_LOCATION_MATCHES && matches as f64 >= SAME_LOCATION_SHARE * view.features.len() as f64
}
