//! The original frames of a clicked place, and the forcing of a link between two frames.

use leadline_protocol::{
    LatLon,
    mosaic::{ForcedLink, FrameAtPlace, PicturePoint},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    mosaic::MosaicState,
    scene::Scene,
    workspace::{Layer, MapTool, Workspace},
};
use crate::api;

pub const MOST_FRAMES: usize = 24;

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
        Effect::watch(move || (scene.subject.get(), planning.get()), move |_, _, _| forget(), false);
        Effect::new(move || match workspace.tool.get() {
            Some(MapTool::Link) => {}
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

    pub fn close(self) {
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
