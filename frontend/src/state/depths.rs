//! The bathymetry of the whole mission on show, while its layer or the 3-D view needs it.

use std::sync::Arc;

use leadline_protocol::mosaic::Bathymetry;
use leptos::prelude::*;

use super::{
    latest::keep_up,
    mosaic::MosaicState,
    scene::Scene,
    workspace::{Layer, Workspace},
};
use crate::api::{self, Answer};

const REFRESH_MS: i32 = 2000;

#[derive(Clone, Copy)]
pub struct Depths {
    /// Absent until the station first answers.
    answer: RwSignal<Option<Answer<Arc<Bathymetry>>>>,
    pub grid: Memo<Option<Arc<Bathymetry>>>,
}

impl Depths {
    pub fn new(scene: Scene, mosaic: MosaicState, workspace: Workspace) -> Self {
        let answer = RwSignal::new(None::<Answer<Arc<Bathymetry>>>);
        Effect::watch(move || scene.subject.get(), move |_, _, _| answer.set(None), false);
        keep_up(
            move || {
                let wanted = scene.wanted().filter(|_| workspace.shows(Layer::Bathymetry) || workspace.in_3d.get())?;
                let is_live = !wanted.0.replayed;
                Some((wanted, scene.time_ms().filter(|_| is_live), mosaic.revision.get()))
            },
            REFRESH_MS,
            move |((subject, _), ..)| async move {
                let grid = api::mosaic::bathymetry(&subject.mission).await;
                if scene.subject.get_untracked() == Some(subject) {
                    answer.set(Some(grid.map(Arc::new)));
                }
            },
        );
        Self { answer, grid: Memo::new(move |_| answer.get()?.ok()) }
    }

    /// Why there is no grid.
    pub fn lack(self) -> Option<String> {
        match &*self.answer.read() {
            None => Some("Waiting for soundings…".into()),
            Some(Err(failure)) => Some(failure.error.clone()),
            Some(Ok(_)) => None,
        }
    }
}
