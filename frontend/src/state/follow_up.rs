//! A plan over what the live mission has not seen, shown until it is sent or discarded.

use std::sync::Arc;

use leadline_protocol::{
    Action, MissionId, Plan, VehicleId,
    api::{FollowUp, FollowUpRequest},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    commands::Commands,
    fleet::Fleet,
    scene::Scene,
    workspace::{Layer, Panel, Workspace},
};
use crate::api::{self, Answer};

#[derive(Clone)]
pub struct Proposal {
    pub ground: FollowUp,
    /// Absent while the station works on it.
    pub outcome: Option<Answer<Arc<Plan>>>,
}

#[derive(Clone, Copy)]
pub struct FollowUps {
    pub proposal: RwSignal<Option<Proposal>>,
    /// The live mission and the selected vehicle, once that has a plan to follow up.
    pub basis: Memo<Option<(MissionId, VehicleId)>>,
    /// Counts requests and discards, so that an overtaken answer is dropped.
    turn: StoredValue<u32>,
    commands: Commands,
    workspace: Workspace,
}

impl FollowUps {
    pub fn new(fleet: Fleet, scene: Scene, commands: Commands, workspace: Workspace) -> Self {
        let basis = Memo::new(move |_| {
            let subject = scene.subject.get().filter(|subject| !subject.replayed && scene.plan.read().is_some())?;
            Some((subject.mission, fleet.selected_id.get()?))
        });
        let follow_ups = Self { proposal: RwSignal::new(None), basis, turn: StoredValue::new(0), commands, workspace };
        // A new plan on board is this one, or else outdates it.
        let held = Memo::new(move |_| scene.focus.read().as_ref().and_then(|snapshot| snapshot.plan_id));
        Effect::watch(move || (basis.get(), held.get()), move |_, _, _| follow_ups.discard(), false);
        follow_ups
    }

    /// The proposed plan, while a panel that can send it is open.
    pub fn plan(self) -> Option<Arc<Plan>> {
        let is_in_view = matches!(self.workspace.panel.get(), Some(Panel::Monitor | Panel::Layers));
        self.proposal.get().filter(|_| is_in_view)?.outcome?.ok()
    }

    pub fn propose(self, ground: FollowUp) {
        let Some((mission, vehicle)) = self.basis.get_untracked() else { return };
        self.discard();
        let turn = self.turn.get_value();
        self.proposal.set(Some(Proposal { ground, outcome: None }));
        spawn_local(async move {
            let answer = api::follow_up(&mission, &FollowUpRequest { vehicle, ground }).await;
            if self.turn.get_value() != turn {
                return;
            }
            if answer.is_ok() {
                self.workspace.show(Layer::Coverage);
            }
            self.proposal.set(Some(Proposal { ground, outcome: Some(answer.map(Arc::new)) }));
        });
    }

    /// It is logged under the same mission, so its pictures join the same mosaic.
    pub fn send(self) {
        if let Some((plan, (mission, _))) = untrack(|| self.plan().zip(self.basis.get())) {
            self.commands.send(Action::LoadPlan { plan: Box::new(Plan::clone(&plan)), mission: Some(mission) });
        }
    }

    pub fn discard(self) {
        self.turn.update_value(|turn| *turn += 1);
        self.proposal.set(None);
    }
}
