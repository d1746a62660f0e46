//! The objects seen in the mission on show, and the station's search of its stored frames.

use leadline_protocol::{
    MissionId, ObjectId,
    objects_api::{SeekProgress, SeekRequest, Sighting, Verdict},
};
use leptos::{prelude::*, task::spawn_local};

use super::SearchPage;
use crate::{
    api,
    state::{fleet::Fleet, latest::keep_up, replay::Replay, scene::Scene, workspace::Workspace},
};

const PAUSE_MS: i32 = 300;
const PROGRESS_REFRESH_MS: i64 = 1000;
const FRAME_REFRESH_MS: i64 = 2000;

#[derive(Clone, Copy)]
pub struct Sightings {
    /// Up to the moment on show.
    pub list: RwSignal<Vec<Sighting>>,
    /// The one whose card lies over the map.
    pub chosen: RwSignal<Option<i64>>,
    pub progress: RwSignal<SeekProgress>,
    changes: RwSignal<u32>,
    scene: Scene,
}

impl Sightings {
    pub fn new(fleet: Fleet, scene: Scene, replay: Replay, workspace: Workspace) -> Self {
        let (list, progress) = (RwSignal::new(Vec::<Sighting>::new()), RwSignal::new(SeekProgress::default()));
        let (chosen, changes) = (RwSignal::new(None::<i64>), RwSignal::new(0));
        let clear = move || {
            list.set(Vec::new());
            chosen.set(None);
            progress.set(SeekProgress::default());
        };
        Effect::watch(move || scene.subject.get(), move |_, _, _| clear(), false);
        // No update tells of a renamed object, or of a frame that comes in a backlog after its relayed find.
        let is_read = Memo::new(move |_| workspace.shows_page(SearchPage::Sightings) || chosen.read().is_some());
        let beat = Memo::new(move |_| {
            let awaits_frame = is_read.get() && list.read().iter().any(|sighting| sighting.frame.is_none());
            awaits_frame.then(|| fleet.now_ms.get() / FRAME_REFRESH_MS)
        });
        keep_up(
            move || Some((scene.wanted()?, replay.at_ms(), changes.get(), is_read.get(), beat.get())),
            PAUSE_MS,
            move |((subject, _), at_ms, ..)| async move {
                if let Some(newest) = scene.accept(&subject, api::objects::sightings(&subject.mission, at_ms).await) {
                    list.set(newest);
                }
            },
        );
        keep_up(
            move || {
                let wanted = scene.wanted().filter(|_| workspace.shows_page(SearchPage::Objects))?;
                Some((wanted, progress.read().running.then(|| fleet.now_ms.get() / PROGRESS_REFRESH_MS)))
            },
            0,
            move |((subject, _), _)| async move {
                if let Some(newest) = scene.accept(&subject, api::objects::seek_progress(&subject.mission).await) {
                    progress.set(newest);
                }
            },
        );
        Self { list, chosen, progress, changes, scene }
    }

    pub fn find(self, id: i64) -> Option<Sighting> {
        self.list.read().iter().find(|sighting| sighting.id == id).cloned()
    }

    pub fn count(self, verdict: Verdict) -> usize {
        self.list.read().iter().filter(|sighting| sighting.verdict == verdict).count()
    }

    pub fn judge(self, id: i64, verdict: Verdict) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        spawn_local(async move {
            self.scene.accept(&subject, api::objects::judge(&subject.mission, id, verdict).await);
            *self.changes.write() += 1;
        });
    }

    /// Has the station look through the mission's frames.
    pub fn seek(self, objects: Vec<ObjectId>) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        spawn_local(async move {
            let answer = api::objects::seek_in(&subject.mission, &SeekRequest { objects: Some(objects) }).await;
            if let Some(progress) = self.scene.accept(&subject, answer) {
                self.progress.set(progress);
            }
        });
    }

    pub fn stop_seeking(self) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        spawn_local(async move {
            self.scene.accept(&subject, api::objects::stop_seeking_in(&subject.mission).await);
        });
    }

    pub(in crate::state) fn take_change(self, mission: &MissionId) {
        if self.scene.subject.read_untracked().as_ref().is_some_and(|subject| subject.mission == *mission) {
            *self.changes.write() += 1;
        }
    }
}
