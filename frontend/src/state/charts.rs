//! The station's base maps, and which of them this browser shows.

use leadline_protocol::{
    BaseMapId, Bounds, MissionId,
    base_maps::{BaseMap, BaseMapStage, NewBaseMap, TileUrl},
};
use leptos::{prelude::*, task::spawn_local};
use web_sys::{AbortController, File};

use super::{
    fleet::Fleet,
    latest::keep_up,
    stored::stored,
    workspace::{Panel, Workspace},
};
use crate::{
    api::{self, Answer, base_maps::Change},
    model::search_form::set_listed,
};

const REFRESH_MS: i64 = 1000;

#[derive(Clone, Copy)]
pub struct Charts {
    pub list: RwSignal<Vec<BaseMap>>,
    /// The files that are on their way, by name, each with the means to give it up.
    pub sending: RwSignal<Vec<(String, AbortController)>, LocalStorage>,
    pub refusals: RwSignal<Vec<String>>,
    pub new_url: RwSignal<TileUrl>,
    chosen: RwSignal<Vec<BaseMapId>>,
    opacities_pct: RwSignal<Vec<(BaseMapId, u8)>>,
    /// The one last added here, until it is ready.
    awaited: RwSignal<Option<BaseMapId>>,
    changes: RwSignal<u32>,
    workspace: Workspace,
}

impl Charts {
    pub fn new(fleet: Fleet, workspace: Workspace) -> Self {
        let charts = Self {
            list: RwSignal::default(),
            sending: RwSignal::new_local(Vec::new()),
            refusals: RwSignal::default(),
            new_url: stored("new_tile_url", TileUrl::default()),
            chosen: stored("base_maps", Vec::new()),
            opacities_pct: stored("base_map_opacities", Vec::new()),
            awaited: RwSignal::new(None),
            changes: RwSignal::new(0),
            workspace,
        };
        keep_up(
            move || {
                let is_watched = workspace.panel.get() == Some(Panel::Layers)
                    || charts.list.read().iter().any(|map| map.stage == BaseMapStage::Preparing);
                Some((fleet.online_epoch()?, charts.changes.get(), is_watched.then(|| fleet.now_ms.get() / REFRESH_MS)))
            },
            0,
            move |_| async move {
                if let Ok(list) = api::base_maps::list().await {
                    untrack(|| charts.take(list));
                }
            },
        );
        charts
    }

    /// A new one is brought into view, unless some of it is in view already.
    fn take(self, list: Vec<BaseMap>) {
        let awaited = self.awaited.get();
        if let Some(map) = list.iter().find(|map| Some(&map.id) == awaited.as_ref() && map.stage == BaseMapStage::Ready)
        {
            self.awaited.set(None);
            let meets = |(map, view): (Bounds, Bounds)| {
                let apart_deg = (map.centre().unwrapped_near(view.centre().lon).lon - view.centre().lon).abs();
                let is_level = map.south < view.north && view.south < map.north;
                let is_a_speck = 50.0 * (map.north - map.south) < view.north - view.south;
                is_level && !is_a_speck && 2.0 * apart_deg < map.east - map.west + view.east - view.west
            };
            if !map.contents.bounds.zip(self.workspace.view.get()).is_none_or(meets) {
                self.look_at(map);
            }
        }
        if *self.list.read() != list {
            self.list.set(list);
        }
    }

    /// From the bottom up: tile URLs, then the smaller over the larger, so that none is wholly hidden.
    pub fn shown(self) -> Vec<BaseMap> {
        let mut shown: Vec<BaseMap> = Vec::new();
        let rank = |map: &BaseMap| map.contents.bounds.map(|it| (it.west - it.east) * (it.north - it.south));
        for map in self.list.read().iter().filter(|map| map.stage == BaseMapStage::Ready && self.is_chosen(&map.id)) {
            shown.insert(shown.partition_point(|below| rank(below) <= rank(map)), map.clone());
        }
        shown
    }

    pub fn is_chosen(self, id: &BaseMapId) -> bool {
        self.chosen.read().contains(id)
    }

    pub fn choose(self, id: BaseMapId, is_shown: bool) {
        set_listed(&mut self.chosen.write(), id, is_shown);
    }

    pub fn opacity_pct(self, id: &BaseMapId) -> u8 {
        self.opacities_pct.read().iter().find(|(each, _)| each == id).map_or(100, |&(_, pct)| pct)
    }

    pub fn set_opacity_pct(self, id: BaseMapId, pct: u8) {
        let mut opacities = self.opacities_pct.write();
        opacities.retain(|(each, _)| *each != id);
        opacities.push((id, pct));
    }

    pub fn look_at(self, map: &BaseMap) {
        self.choose(map.id.clone(), true);
        self.workspace.following.set(false);
        self.workspace.in_3d.set(false);
        self.workspace.look_at.set(map.contents.bounds);
    }

    /// One after another, which leaves the browser's other connections for commands.
    pub fn add(self, files: Vec<File>) {
        self.workspace.panel.set(Some(Panel::Layers));
        self.refusals.set(Vec::new());
        let queued: Vec<_> = files.into_iter().filter_map(|file| Some((file, AbortController::new().ok()?))).collect();
        self.sending.write().extend(queued.iter().map(|(file, controller)| (file.name(), controller.clone())));
        spawn_local(async move {
            for (file, controller) in queued {
                let answer = api::base_maps::upload(&file, &controller.signal()).await;
                self.sending.write().retain(|(_, each)| *each != controller);
                if !controller.signal().aborted() {
                    self.welcome(answer);
                }
            }
        });
    }

    pub fn add_mosaic(self, mission: MissionId) {
        self.add_other(NewBaseMap::Mosaic { mission });
    }

    pub fn add_url(self) {
        self.add_other(NewBaseMap::TileUrl(self.new_url.get_untracked()));
    }

    fn add_other(self, new: NewBaseMap) {
        self.refusals.set(Vec::new());
        spawn_local(async move {
            let answer = api::base_maps::add(&new).await;
            if answer.is_ok() && matches!(new, NewBaseMap::TileUrl(_)) {
                self.new_url.set(TileUrl::default());
            }
            self.welcome(answer);
        });
    }

    fn welcome(self, answer: Answer<BaseMap>) {
        self.conclude(answer.map(|map| {
            self.awaited.set(Some(map.id.clone()));
            self.choose(map.id, true);
        }));
    }

    pub fn change(self, id: BaseMapId, change: Change) {
        self.refusals.set(Vec::new());
        if matches!(change, Change::Delete) {
            self.choose(id.clone(), false);
        }
        spawn_local(async move { self.conclude(api::base_maps::change(&id, change).await) });
    }

    fn conclude(self, answer: Answer<()>) {
        *self.changes.write() += 1;
        match answer {
            Ok(()) => {}
            Err(failure) if self.workspace.panel.get_untracked() == Some(Panel::Layers) => {
                self.refusals.write().push(failure.error);
            }
            Err(failure) => self.workspace.problem.set(Some(failure.error)),
        }
    }
}
