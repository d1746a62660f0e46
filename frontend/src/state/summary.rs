//! The summary of the mission on show, how it came about, and the latest large surprise.

use leadline_protocol::{
    UnixMs,
    api::{LoggedEvent, LoggedFrame},
    habitat::{Summary, SummarySettings, SummaryStep, Surprise},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    fleet::Fleet,
    latest::keep_up,
    replay::Replay,
    scene::{Scene, Subject},
    workspace::{Panel, Workspace},
};
use crate::{api, browser::now_ms};

/// The code of the event that a large surprise raises.
const SURPRISE_EVENT: &str = "surprise";
/// The analysis goes on with no new record to announce it, so the station is asked this often.
const REFRESH_MS: i64 = 1000;
/// About two to a pixel of the plot.
const MOST_PLOTTED: usize = 500;

#[derive(Clone, PartialEq)]
pub struct Announcement {
    pub frame: LoggedFrame,
    /// By this browser's clock.
    pub heard_ms: UnixMs,
}

#[derive(Clone, Copy)]
pub struct SummaryState {
    /// Absent until the station first answers. These three are kept up while their panel is open.
    pub summary: RwSignal<Option<Summary>>,
    pub surprises: RwSignal<Vec<Surprise>>,
    pub history: RwSignal<Vec<SummaryStep>>,
    pub announcement: RwSignal<Option<Announcement>>,
    scene: Scene,
    replay: Replay,
    workspace: Workspace,
}

impl SummaryState {
    pub fn new(fleet: Fleet, scene: Scene, replay: Replay, workspace: Workspace) -> Self {
        let state = Self {
            summary: RwSignal::new(None),
            surprises: RwSignal::default(),
            history: RwSignal::default(),
            announcement: RwSignal::new(None),
            scene,
            replay,
            workspace,
        };
        let mission = Memo::new(move |_| scene.subject.get().map(|subject| subject.mission));
        Effect::watch(move || mission.get(), move |_, _, _| state.clear(), false);
        keep_up(
            move || {
                let wanted = scene.wanted().filter(|_| workspace.panel.get() == Some(Panel::Summary))?;
                Some((wanted.0, replay.at_ms(), fleet.now_ms.get() / REFRESH_MS))
            },
            250,
            move |(subject, ..)| async move { state.refresh(subject).await.unwrap_or_default() },
        );
        state
    }

    /// `None` lets the summary grow.
    pub fn set_size(self, size: Option<u32>) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        spawn_local(async move {
            let answer = api::habitat::set_summary(&subject.mission, SummarySettings { size }).await;
            self.workspace.problem.set(answer.err().map(|failure| failure.error));
            self.refresh(subject).await;
        });
    }

    pub(super) fn take_event(self, event: &LoggedEvent) {
        let live = Subject { mission: event.stamp.mission.clone(), replayed: false };
        let is_news = event.event.code == SURPRISE_EVENT && self.scene.subject.get_untracked().as_ref() == Some(&live);
        let Some(id) = event.event.frame.filter(|_| is_news) else { return };
        spawn_local(async move {
            if let Some(frame) = self.scene.accept(&live, api::frame(&live.mission, id).await) {
                self.announcement.set(Some(Announcement { frame, heard_ms: now_ms() }));
            }
        });
    }

    async fn refresh(self, subject: Subject) -> Option<()> {
        let (mission, until_ms) = (&subject.mission, untrack(|| self.replay.at_ms()));
        let summary = self.scene.accept(&subject, api::habitat::summary(mission, until_ms).await)?;
        if self.summary.read_untracked().as_ref() == Some(&summary) {
            return Some(());
        }
        let surprises = self.scene.accept(&subject, api::habitat::surprise(mission, MOST_PLOTTED, until_ms).await)?;
        let history = self.scene.accept(&subject, api::habitat::history(mission, until_ms).await)?;
        self.summary.set(Some(summary));
        self.surprises.set(surprises);
        self.history.set(history);
        Some(())
    }

    fn clear(self) {
        self.summary.set(None);
        self.surprises.set(Vec::new());
        self.history.set(Vec::new());
        self.announcement.set(None);
    }
}
