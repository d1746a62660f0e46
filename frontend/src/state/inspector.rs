//! The original frames of a clicked place or a pressed picture, and the forcing of a link between two frames.

use leadline_protocol::{
    Bounds, LatLon,
    api::LoggedFrame,
    mosaic::{ForcedLink, FrameAtPlace, PicturePoint},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    mosaic::MosaicState,
    scene::Scene,
    workspace::{Layer, MapTool, Workspace},
};
use crate::{
    api,
    model::footprint::{point_in, widened},
};

pub const MOST_FRAMES: usize = 24;
/// The map shows this many times the width of a featured frame.
const SURROUNDINGS: f64 = 2.0;

/// A frame chosen for a link, and the shared feature in it once that has been clicked.
#[derive(Clone, PartialEq)]
pub struct LinkEnd {
    pub chosen: FrameAtPlace,
    pub feature: Option<PicturePoint>,
}

#[derive(Clone, Copy)]
pub struct Inspector {
    pub place: RwSignal<Option<LatLon>>,
    /// Absent while they are fetched.
    pub frames: RwSignal<Option<Vec<FrameAtPlace>>>,
    /// The one frame on show, when a picture was pressed in place of the map.
    pub featured: RwSignal<Option<i64>>,
    /// The index of the frame in the large view.
    pub enlarged: RwSignal<Option<usize>>,
    /// The index of the frame whose footprint is on the map.
    pub outlined: RwSignal<Option<usize>>,
    pub ends: RwSignal<Vec<LinkEnd>>,
    pub linking: RwSignal<bool>,
    pub refusal: RwSignal<Option<String>>,
    scene: Scene,
    mosaic: MosaicState,
    workspace: Workspace,
}

impl Inspector {
    pub fn new(scene: Scene, mosaic: MosaicState, workspace: Workspace) -> Self {
        let inspector = Self {
            place: RwSignal::new(None),
            frames: RwSignal::new(None),
            featured: RwSignal::new(None),
            enlarged: RwSignal::new(None),
            outlined: RwSignal::new(None),
            ends: RwSignal::default(),
            linking: RwSignal::new(false),
            refusal: RwSignal::new(None),
            scene,
            mosaic,
            workspace,
        };
        let forget = move || {
            inspector.close();
            inspector.ends.set(Vec::new());
        };
        let planning = Memo::new(move |_| workspace.is_planning());
        let mission = Memo::new(move |_| scene.subject.get().map(|subject| subject.mission));
        Effect::watch(move || (mission.get(), planning.get()), move |_, _, _| forget(), false);
        // A featured frame stays on show on the way to its moment in the replay, and back.
        let forget_unless_featured = move || inspector.featured.get_untracked().is_none().then(forget);
        Effect::watch(move || scene.subject.get(), move |_, _, _| forget_unless_featured(), false);
        Effect::new(move || match workspace.tool.get() {
            Some(MapTool::Link | MapTool::Muster) => {}
            Some(MapTool::Measure) => {
                forget();
                mosaic.chosen_link.set(None);
            }
            None => inspector.ends.set(Vec::new()),
        });
        inspector
    }

    pub fn look_at(self, place: LatLon) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        self.close();
        self.mosaic.chosen_link.set(None);
        self.place.set(Some(place));
        spawn_local(async move {
            let answer =
                api::mosaic::frames(&subject.mission, place, MOST_FRAMES, self.mosaic.until_ms.get_untracked()).await;
            if self.place.get_untracked() == Some(place) {
                match self.scene.accept(&subject, answer) {
                    Some(frames) => self.frames.set(Some(frames)),
                    None => self.close(),
                }
            }
        });
    }

    /// Takes the map to a frame, or to a place in it.
    pub fn feature(self, frame: LoggedFrame, place: Option<(LatLon, PicturePoint)>) {
        self.close();
        self.mosaic.chosen_link.set(None);
        let corners = frame.footprint.map_or_else(|| Vec::from_iter(frame.frame.position), Vec::from);
        if let Some(bounds) = Bounds::around(corners.into_iter().chain(place.map(|(place, _)| place))) {
            self.workspace.following.set(false);
            self.workspace.in_3d.set(false);
            self.workspace.look_at.set(Some(widened(bounds, SURROUNDINGS)));
        }
        let point = place.map_or(PicturePoint { frame: frame.stamp.id, x: 0.5, y: 0.5 }, |(_, point)| point);
        self.place.set(place.map(|(place, _)| place));
        self.featured.set(Some(frame.stamp.id));
        self.frames.set(Some(vec![FrameAtPlace { frame, point }]));
        self.outlined.set(Some(0));
    }

    pub fn feature_by_id(self, id: i64, place: Option<LatLon>) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        spawn_local(async move {
            if let Some(frame) = self.scene.accept(&subject, api::frame(&subject.mission, id).await) {
                let point = place.zip(frame.footprint).map(|(place, corners)| (place, point_in(id, corners, place)));
                self.feature(frame, point);
            }
        });
    }

    pub fn is_featured(self, frame: i64) -> bool {
        self.featured.get() == Some(frame)
    }

    pub fn close(self) {
        self.featured.set(None);
        self.place.set(None);
        self.frames.set(None);
        self.enlarged.set(None);
        self.outlined.set(None);
    }

    pub fn frame(self, index: usize) -> Option<FrameAtPlace> {
        self.frames.read().as_ref()?.get(index).cloned()
    }

    pub fn is_an_end(self, frame: i64) -> bool {
        self.ends.read().iter().any(|end| end.chosen.frame.stamp.id == frame)
    }

    /// Takes a frame as the next end of a link.
    pub fn choose(self, index: usize) {
        let Some(chosen) = untrack(|| self.frame(index).filter(|it| !self.is_an_end(it.frame.stamp.id))) else {
            return;
        };
        self.workspace.take_up(MapTool::Link);
        self.enlarged.set(None);
        self.refusal.set(None);
        self.ends.write().push(LinkEnd { chosen, feature: None });
    }

    pub fn mark(self, end: usize, x: f64, y: f64) {
        if let Some(end) = self.ends.write().get_mut(end) {
            end.feature = Some(PicturePoint { x: x.clamp(0.0, 1.0), y: y.clamp(0.0, 1.0), ..end.chosen.point });
        }
    }

    pub fn link(self) -> Option<ForcedLink> {
        let ends = self.ends.read();
        Some(ForcedLink { from: ends.first()?.feature?, to: ends.get(1)?.feature? })
    }

    pub fn force_link(self) {
        let Some((link, subject)) = untrack(|| self.link().zip(self.scene.subject.get())) else { return };
        self.linking.set(true);
        spawn_local(async move {
            let answer = api::mosaic::force_link(&subject.mission, &link).await;
            self.linking.set(false);
            match answer {
                Ok(link) => {
                    self.close();
                    self.workspace.tool.set(None);
                    self.workspace.show(Layer::Links);
                    self.mosaic.chosen_link.set(Some(link));
                }
                Err(failure) => self.refusal.set(Some(failure.error)),
            }
        });
    }
}
