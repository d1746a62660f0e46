//! Commands to several vehicles at once, and what became of each.

use std::pin::Pin;

use leadline_protocol::{
    Action, MissionId, ObjectId, UnixMs, VehicleId,
    api::{Command, CommandStatus},
    fleet_api::{FleetCommandRequest, FleetCommands, SearchRequest},
    objects_api::SeekRequest,
};
use leptos::{prelude::*, task::spawn_local};

use super::{SearchPage, company::Company};
use crate::{
    api::{self, Answer},
    browser::now_ms,
    state::{fleet::Fleet, workspace::Workspace},
};

/// The last order given from this page.
#[derive(Clone, PartialEq)]
pub struct Order {
    pub label: &'static str,
    /// Absent until the station replies.
    pub sent: Option<Answer<FleetCommands>>,
    pub changed_ms: UnixMs,
}

#[derive(Clone, Copy)]
pub struct Orders {
    pub last: RwSignal<Option<Order>>,
    /// The vehicles' answers that overtook the station's reply.
    early_answers: StoredValue<Vec<Command>>,
    /// Counts orders, so that the reply to an overtaken one is dropped.
    turn: StoredValue<u32>,
    fleet: Fleet,
    company: Company,
    workspace: Workspace,
}

impl Orders {
    pub fn new(fleet: Fleet, company: Company, workspace: Workspace) -> Self {
        let (early_answers, turn) = (StoredValue::default(), StoredValue::new(0));
        Self { last: RwSignal::new(None), early_answers, turn, fleet, company, workspace }
    }

    pub fn is_sending(self) -> bool {
        self.last.read().as_ref().is_some_and(|order| order.sent.is_none())
    }

    pub fn command(self, action: Action, vehicles: Vec<VehicleId>) {
        let label = action.label();
        let request = FleetCommandRequest { action, vehicles: Some(vehicles) };
        self.give(label, Box::pin(async move { api::fleet::command(&request).await }));
    }

    pub fn emergency_stop(self) {
        let request = FleetCommandRequest { action: Action::EmergencyStop, vehicles: None };
        self.give("Emergency stop all", Box::pin(async move { api::fleet::command(&request).await }));
    }

    /// Once it has gone out, the page turns to the fleet.
    pub fn send_search(self, search: SearchRequest) {
        let label = if search.start { "Start search" } else { "Send search" };
        let send = async move {
            let sent = api::fleet::send_search(&search).await?;
            let vehicles: Vec<_> = sent.commands.iter().map(|command| &command.vehicle).collect();
            if let Some(&first) = vehicles.first() {
                if !self.fleet.selected_id.get_untracked().is_some_and(|id| vehicles.contains(&&id)) {
                    self.fleet.select(first.clone());
                }
                self.workspace.open_page(SearchPage::Fleet);
            }
            Ok(sent)
        };
        self.give(label, Box::pin(send));
    }

    pub fn join(self, mission: MissionId, vehicle: VehicleId) {
        self.give("Join search", Box::pin(async move { api::fleet::join(&mission, vehicle).await }));
    }

    /// With no objects they stop looking.
    pub fn seek(self, vehicles: Vec<VehicleId>, objects: Vec<ObjectId>) {
        let label = if objects.is_empty() { "Stop looking" } else { "Look for objects" };
        let request = SeekRequest { objects: Some(objects) };
        let send = async move {
            let mut sent = FleetCommands::default();
            for vehicle in vehicles {
                match api::objects::seek_on_board(&vehicle, &request).await {
                    Ok(command) => sent.commands.push(command),
                    Err(failure) => {
                        sent.problems.push(format!("{}: {}", self.company.name_of(&vehicle), failure.error))
                    }
                }
            }
            Ok(sent)
        };
        self.give(label, Box::pin(send));
    }

    fn give(self, label: &'static str, send: Pin<Box<dyn Future<Output = Answer<FleetCommands>>>>) {
        let turn = self.turn.get_value() + 1;
        self.turn.set_value(turn);
        self.early_answers.set_value(Vec::new());
        self.last.set(Some(Order { label, sent: None, changed_ms: now_ms() }));
        spawn_local(async move {
            let sent = Some(send.await);
            if self.turn.get_value() == turn {
                self.last.set(Some(Order { label, sent, changed_ms: now_ms() }));
                self.early_answers.get_value().iter().for_each(|answer| self.take(answer));
            }
        });
    }

    pub(in crate::state) fn take(self, answer: &Command) {
        if answer.status == CommandStatus::Sent {
            return;
        }
        match &mut *self.last.write() {
            Some(Order { sent: None, .. }) => self.early_answers.write_value().push(answer.clone()),
            Some(Order { sent: Some(Ok(sent)), changed_ms, .. }) => {
                if let Some(known) = sent.commands.iter_mut().find(|each| each.id == answer.id) {
                    (*known, *changed_ms) = (answer.clone(), now_ms());
                }
            }
            _ => {}
        }
    }
}
