//! An earlier dive as a map: its views, and where on Earth each lies.

use leadline_planning::{
    Point,
    geodesy::{LocalFrame, distance_m, heading_deg},
    seen::footprint,
};
use leadline_protocol::{Frame, api::LoggedFrame, places_api::PlaceFix};
use leadline_vision::{
    Placement,
    places::{Locator, Map, Offset, Place, View},
};

use crate::{follow::MissionLog, layers::PlacedFrames, store::StoreError};

/// About 180 MB.
const MAX_VIEWS: usize = 2000;
/// A frame is a new view once it has moved by this share of its height.
const VIEW_STEP: f64 = 0.25;
const SURE: f64 = 0.9;
/// Two fixes agree if the vehicle could have gone from one to the other, give or take a frame's width.
const FASTEST_M_S: f64 = 3.0;

pub(super) struct Atlas {
    local: LocalFrame,
    /// The frame behind each view.
    frames: Vec<(i64, Placement)>,
    locator: Locator,
    last: Option<PlaceFix>,
}

impl Atlas {
    /// `None` if it is no longer wanted, or no picture shows anything.
    pub fn read(
        log: &MissionLog,
        placed: PlacedFrames,
        is_wanted: impl Fn() -> bool,
    ) -> Result<Option<Self>, StoreError> {
        let mut spaced = placed.frames;
        spaced.dedup_by(|(_, next), (_, kept)| (next.centre() - kept.centre()).norm() < VIEW_STEP * kept.size().min());
        let (mut frames, mut views, count) = (Vec::new(), Vec::new(), spaced.len().min(MAX_VIEWS));
        for (id, placement) in (0..count).map(|view| spaced[view * spaced.len() / count]) {
            if !is_wanted() {
                return Ok(None);
            }
            let view = log.picture(id)?.map(|picture| View::of(&picture, None));
            if let Some(view) = view.filter(|view| view.feature_count() > 0) {
                frames.push((id, placement));
                views.push(view);
            }
        }
        let locator = (!views.is_empty()).then(|| Locator::new(Map::new(views)));
        Ok(locator.map(|locator| Self { local: placed.local, frames, locator, last: None }))
    }

    pub fn map(&self) -> &Map {
        self.locator.map()
    }

    /// Takes the vehicle's next frame. There is a fix only when this frame and the one before agree on it.
    pub fn look(&mut self, log: &MissionLog, logged: &LoggedFrame) -> Result<Option<PlaceFix>, StoreError> {
        let place = log.picture(logged.stamp.id)?.and_then(|picture| self.locator.locate(&View::of(&picture, None)));
        let found = place.and_then(|place| self.fix(&place, logged));
        let last = std::mem::replace(&mut self.last, found.as_ref().map(|(fix, _)| fix.clone()));
        let agrees = |(fix, width_m): &(PlaceFix, f64)| {
            last.is_some_and(|last| {
                let elapsed_s = fix.time_ms.abs_diff(last.time_ms) as f64 / 1000.0;
                distance_m(last.position, fix.position) <= width_m + FASTEST_M_S * elapsed_s
            })
        };
        Ok(found.filter(agrees).map(|(fix, _)| fix))
    }

    /// With the width of the view's ground.
    fn fix(&self, place: &Place, LoggedFrame { stamp, frame, .. }: &LoggedFrame) -> Option<(PlaceFix, f64)> {
        let Some(Offset::Flat(flat)) = place.offset.filter(|_| place.probability >= SURE) else { return None };
        let (view, placement) = self.frames[place.view];
        let on_ground = |down: f64| placement.to_ground(flat.to_view(Point::new(0.5, down)));
        let (middle, heading_deg) = (on_ground(0.5), Some(heading_deg(on_ground(0.45) - on_ground(0.55))));
        // A camera that is tilted is not above the middle of its picture.
        let above =
            Frame { position: Some(self.local.to_lat_lon(middle)), heading_deg, corners: None, ..frame.clone() };
        let seen =
            footprint(&above).and_then(|corners| Placement::from_corners(corners.map(|at| self.local.to_local(at))));
        let position = self.local.to_lat_lon(seen.map_or(middle, |seen| middle - (seen.centre() - middle)));
        let (probability, matches) = (place.probability, place.matches as u32);
        let fix =
            PlaceFix { frame: stamp.id, time_ms: stamp.time_ms, view, probability, matches, position, heading_deg };
        position.is_on_earth().then_some((fix, placement.size().x))
    }
}
