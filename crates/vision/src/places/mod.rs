//! Finding where a frame was taken, among the views of an earlier run (Wnuk et al., 2006; Kosecka et al., 2005).
//!
//! A frame's features vote for the views of a [`Map`]. A hidden Markov model weighs the votes against where the camera
//! was before, and two-view geometry gives its [`Offset`] from the likeliest view.

mod filter;
mod forest;
mod map;
mod offset;
mod planar;
mod view;

use filter::Filter;
pub use map::{MAX_VIEWS, Map};
pub use offset::{Flat, Offset};
pub use planar::Planar;
pub use view::View;

/// A frame with fewer features is covered or blank, and says nothing.
const MIN_FEATURES: usize = 6;
/// How many of the views with most votes have their geometry checked.
const CHECKED: usize = 5;
/// The standing that is as likely off the map as on it.
const CHANCE_STANDING: f64 = 1.3;
/// So many matches may agree on a homography by chance. A view's likelihood rises steeply with more.
const CHANCE_MATCHES: f64 = 8.0;
/// Views this near in the run count as one place.
const SAME_PLACE: usize = 2;
const LEAST_PROBABILITY: f64 = 0.1;

/// Where a frame was taken.
#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    pub view: usize,
    pub location: usize,
    /// That the camera is at this view: within two of it in the run, or at another that shows the same ground.
    pub probability: f64,
    /// How many features agree on the offset.
    pub matches: usize,
    /// `None` where the frame does not show enough, and the place rests on votes and on earlier frames.
    pub offset: Option<Offset>,
}

/// Follows one camera over a map, by its present and past frames.
pub struct Locator {
    map: Map,
    filter: Filter,
}

impl Locator {
    pub fn new(map: Map) -> Self {
        Self { filter: Filter::new(map.len()), map }
    }

    pub fn map(&self) -> &Map {
        &self.map
    }

    /// Starts again with no idea of the place.
    pub fn forget(&mut self) {
        self.filter = Filter::new(self.map.len());
    }

    /// Takes the next frame. `None` when the camera is more likely off the map than on it, or could be anywhere.
    pub fn locate(&mut self, frame: &View) -> Option<Place> {
        self.filter.advance(self.map.locations());
        let (standings, frame) = self.map.vote(frame);
        let mut overlapping = Vec::new();
        if frame.features.len() >= MIN_FEATURES {
            let likelihood = |standing: f64| ((1.0 + standing.max(1.0)) / (1.0 + CHANCE_STANDING)).powi(3);
            let mut likelihoods: Vec<f64> = standings.iter().copied().map(likelihood).collect();
            let mut ranked: Vec<usize> = (0..standings.len()).collect();
            ranked.sort_by(|&a, &b| standings[b].total_cmp(&standings[a]));
            for &view in ranked.iter().take(CHECKED) {
                if let Some((_, matches)) = offset::flat(&frame, self.map.view(view)) {
                    likelihoods[view] *= (matches as f64 / CHANCE_MATCHES).powi(4);
                    overlapping.push(view);
                }
            }
            self.filter.observe(&likelihoods);
        }
        let beliefs = self.filter.beliefs();
        let belief = |view: usize| beliefs.get(view).copied().unwrap_or(0.0);
        let support = |view: usize| 2.0 * belief(view) + belief(view.wrapping_sub(1)) + belief(view + 1);
        let view = (0..beliefs.len()).max_by(|&a, &b| support(a).total_cmp(&support(b)))?;
        if !overlapping.contains(&view) {
            overlapping = vec![view];
        }
        let is_here = |other: &usize| overlapping.iter().any(|view| view.abs_diff(*other) <= SAME_PLACE);
        let probability = (0..beliefs.len()).filter(is_here).map(belief).sum::<f64>().min(1.0);
        (beliefs.iter().sum::<f64>() > 0.5 && probability > LEAST_PROBABILITY).then(|| {
            let (offset, matches) = offset::measure(&frame, &self.map, view).unzip();
            Place { view, location: self.map.location_of(view), probability, matches: matches.unwrap_or(0), offset }
        })
    }
}
