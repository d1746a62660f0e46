//! How the mosaic on show stands, its links, and the changes that an operator makes to it.

use leadline_protocol::{
    MissionId, UnixMs,
    mosaic::{Mosaic, MosaicLink, RefinementStatus, VisualLock},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    fleet::Fleet,
    latest::keep_up,
    replay::Replay,
    scene::Scene,
    workspace::{Layer, Workspace},
};
use crate::api::{self, Answer};

/// Registration and refinement go on with no new record to announce them, so the station is asked this often.
const REFRESH_MS: i64 = 1000;
/// More than this cannot be told apart on a screen.
pub const MOST_LINKS: usize = 5000;

#[derive(Clone, Copy)]
pub struct MosaicState {
    pub summary: RwSignal<Option<Mosaic>>,
    pub revision: Memo<Option<u64>>,
    /// Frames later than this are left out. The end of a replay leaves out no joined dive, however late that was.
    pub until_ms: Memo<Option<UnixMs>>,
    /// Of the vehicle in focus.
    pub lock: Memo<Option<VisualLock>>,
    /// Those in view, while their layer is shown.
    pub links: RwSignal<Vec<MosaicLink>>,
    pub chosen_link: RwSignal<Option<MosaicLink>>,
    /// Whether a change is on its way to the station.
    pub changing: RwSignal<bool>,
    scene: Scene,
    workspace: Workspace,
}

impl MosaicState {
    pub fn new(fleet: Fleet, scene: Scene, replay: Replay, workspace: Workspace) -> Self {
        let summary = RwSignal::new(None::<Mosaic>);
        let mosaic = Self {
            summary,
            revision: Memo::new(move |_| summary.read().as_ref().map(|summary| summary.revision)),
            until_ms: Memo::new(move |_| {
                let has_joined = summary.read().as_ref().is_some_and(|summary| !summary.joined.is_empty());
                replay.at_ms().filter(|&at_ms| !has_joined || at_ms < replay.span_ms().1)
            }),
            lock: Memo::new(move |_| {
                let vehicle = scene.focus.read().as_ref()?.vehicle.clone();
                summary.read().as_ref()?.locks.iter().find(|lock| lock.vehicle == vehicle).cloned()
            }),
            links: RwSignal::default(),
            chosen_link: RwSignal::new(None),
            changing: RwSignal::new(false),
            scene,
            workspace,
        };
        let forget = move || {
            summary.set(None);
            mosaic.clear_links();
        };
        Effect::watch(move || scene.subject.get(), move |_, _, _| forget(), false);
        let links_shown = Memo::new(move |_| workspace.shows(Layer::Links));
        Effect::new(move || {
            if !links_shown.get() {
                mosaic.clear_links();
            }
        });
        keep_up(
            move || Some((scene.wanted()?, mosaic.until_ms.get(), fleet.now_ms.get() / REFRESH_MS)),
            250,
            move |_| mosaic.refresh(),
        );
        keep_up(
            move || {
                let view = links_shown.get().then(|| workspace.view.get())??;
                Some((scene.wanted()?.0, view, mosaic.until_ms.get(), mosaic.revision.get()?))
            },
            700,
            move |(subject, view, at_ms, _)| async move {
                let answer = api::mosaic::links(&subject.mission, view, MOST_LINKS, at_ms).await;
                if let Some(links) = scene.accept(&subject, answer).filter(|_| links_shown.get_untracked()) {
                    mosaic.take_links(links);
                }
            },
        );
        mosaic
    }

    pub fn figure(self, read: fn(&Mosaic) -> u64) -> u64 {
        self.summary.read().as_ref().map_or(0, read)
    }

    /// Links do not move a refined mosaic, so the station takes no change to them.
    pub fn is_refined(self) -> bool {
        let summary = self.summary.read();
        summary.iter().flat_map(|it| &it.refinement).any(|it| it.status == RefinementStatus::Done)
    }

    pub fn delete_chosen_link(self) {
        let Some(link) = self.chosen_link.get_untracked() else { return };
        self.change(async move |mission| {
            api::mosaic::delete_link(&mission, &link).await?;
            self.chosen_link.set(Some(MosaicLink { rejected: true, ..link }));
            Ok(())
        });
    }

    pub fn set_joined(self, other: MissionId, joined: bool) {
        let mut missions = self.summary.get_untracked().map(|summary| summary.joined).unwrap_or_default();
        missions.retain(|each| *each != other);
        missions.extend(joined.then_some(other));
        self.change(async move |mission| api::mosaic::join(&mission, missions).await);
    }

    pub fn refine(self) {
        self.change(async |mission| api::mosaic::refine(&mission).await);
    }

    pub fn undo_refinement(self) {
        self.change(async |mission| api::mosaic::undo_refinement(&mission).await);
    }

    fn change(self, request: impl AsyncFnOnce(MissionId) -> Answer<()> + 'static) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        self.changing.set(true);
        spawn_local(async move {
            let answer = request(subject.mission).await;
            self.workspace.problem.set(answer.err().map(|failure| failure.error));
            self.refresh().await;
            self.changing.set(false);
        });
    }

    async fn refresh(self) {
        let Some(subject) = self.scene.subject.get_untracked() else { return };
        let answer = api::mosaic::summary(&subject.mission, self.until_ms.get_untracked()).await;
        if let Some(summary) = self.scene.accept(&subject, answer)
            && self.summary.read_untracked().as_ref() != Some(&summary)
        {
            self.summary.set(Some(summary));
        }
    }

    /// The chosen link moves with the mosaic.
    fn take_links(self, links: Vec<MosaicLink>) {
        let name = |link: &MosaicLink| (link.from, link.to, link.kind);
        if let Some(chosen) = self.chosen_link.get_untracked()
            && let Some(now) = links.iter().filter(|link| name(link) == name(&chosen)).min_by_key(|link| link.rejected)
        {
            self.chosen_link.set(Some(now.clone()));
        }
        self.links.set(links);
    }

    fn clear_links(self) {
        self.links.set(Vec::new());
        self.chosen_link.set(None);
    }
}
