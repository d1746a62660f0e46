//! The list of missions.

use leadline_protocol::{MissionId, api::Mission};
use leptos::{prelude::*, task::spawn_local};

use super::{
    fleet::Fleet,
    latest::keep_up,
    stored::stored,
    workspace::{Panel, Workspace},
};
use crate::api;

/// A live mission's length and counts grow without notice, so the list is read again while it is on show.
const REFRESH_MS: i64 = 3000;

#[derive(Clone, Copy)]
pub struct Missions {
    /// Newest first.
    pub list: RwSignal<Vec<Mission>>,
    /// A new name that is being typed.
    pub renaming: RwSignal<Option<(MissionId, String)>>,
    workspace: Workspace,
}

impl Missions {
    pub fn new(fleet: Fleet, workspace: Workspace) -> Self {
        let list = RwSignal::new(Vec::new());
        keep_up(
            move || {
                let on_show = matches!(
                    workspace.panel.get(),
                    Some(Panel::Missions | Panel::Mosaic | Panel::Safety | Panel::Layers)
                );
                Some((fleet.online_epoch()?, on_show.then(|| fleet.now_ms.get() / REFRESH_MS)))
            },
            0,
            move |_| async move {
                if let Ok(missions) = api::missions().await {
                    list.set(missions);
                }
            },
        );
        Self { list, renaming: stored("renaming", None), workspace }
    }

    pub fn find(self, id: &MissionId) -> Option<Mission> {
        self.list.read().iter().find(|mission| mission.id == *id).cloned()
    }

    pub fn save_name(self) {
        let Some((id, name)) = self.renaming.get_untracked() else { return };
        spawn_local(async move {
            match api::rename_mission(&id, name).await {
                Ok(mission) => {
                    self.take(mission);
                    self.renaming.set(None);
                }
                Err(failure) => self.workspace.problem.set(Some(failure.error)),
            }
        });
    }

    pub(super) fn take(self, mission: Mission) {
        let mut list = self.list.write();
        match list.iter_mut().find(|each| each.id == mission.id) {
            Some(known) => *known = mission,
            None => list.insert(0, mission),
        }
    }
}
