//! Commands to the selected vehicle, and what became of them.

use leadline_protocol::{
    Action, CommandId, UnixMs,
    api::{Command, CommandRequest, CommandStatus},
};
use leptos::{prelude::*, task::spawn_local};

use super::{fleet::Fleet, latest::keep_up};
use crate::{api, browser::now_ms};

const MOST_LISTED: usize = 20;

#[derive(Debug, Clone, PartialEq)]
pub enum Fate {
    Sending,
    /// The station did not confirm that it took the command.
    Failed(String),
    Known(CommandStatus, Option<String>),
}

/// The last command given from this page.
#[derive(Debug, Clone, PartialEq)]
pub struct Given {
    pub id: CommandId,
    pub label: &'static str,
    pub is_plan: bool,
    pub fate: Fate,
    pub changed_ms: UnixMs,
}

#[derive(Clone, Copy)]
pub struct Commands {
    /// Of the selected vehicle, from any operator or script, newest first.
    pub listed: RwSignal<Vec<Command>>,
    pub given: RwSignal<Option<Given>>,
    fleet: Fleet,
}

impl Commands {
    pub fn new(fleet: Fleet) -> Self {
        let commands = Self { listed: RwSignal::new(Vec::new()), given: RwSignal::new(None), fleet };
        Effect::watch(move || fleet.selected_id.track(), move |_, _, _| commands.listed.set(Vec::new()), false);
        keep_up(
            move || fleet.selected_id.get().zip(fleet.online_epoch()),
            0,
            move |(vehicle, _)| async move {
                for command in api::commands(&vehicle, MOST_LISTED).await.unwrap_or_default() {
                    commands.take(command);
                }
            },
        );
        commands
    }

    pub fn send(self, action: Action) {
        let Some(vehicle) = self.fleet.selected_id.get_untracked() else { return };
        let id = CommandId::from_bits((js_sys::Math::random() * 2_f64.powi(53)) as u64);
        let (label, is_plan) = (action.label(), matches!(action, Action::LoadPlan { .. }));
        self.given.set(Some(Given { id: id.clone(), label, is_plan, fate: Fate::Sending, changed_ms: now_ms() }));
        // A large plan takes a while to cross a radio link, and moves nothing by itself.
        let request = CommandRequest { action, id: Some(id.clone()), expires_in_s: is_plan.then_some(60.0) };
        spawn_local(async move {
            match api::send_command(&vehicle, &request).await {
                Ok(command) => self.take(command),
                Err(failure) => self.settle(&id, Fate::Failed(failure.error)),
            }
        });
    }

    /// The answer may overtake the reply to the request, so "sent" never replaces an answer.
    pub(super) fn take(self, command: Command) {
        self.settle(&command.id, Fate::Known(command.status, command.reason.clone()));
        if self.fleet.selected_id.read_untracked().as_ref() != Some(&command.vehicle) {
            return;
        }
        let mut listed = self.listed.write();
        match listed.iter_mut().find(|each| each.id == command.id) {
            Some(known) if command.status != CommandStatus::Sent => *known = command,
            Some(_) => {}
            None => listed.push(command),
        }
        listed.sort_by_key(|each| -each.sent_ms);
        listed.truncate(MOST_LISTED);
    }

    fn settle(self, id: &CommandId, fate: Fate) {
        let Some(given) = self.given.get_untracked().filter(|given| given.id == *id && given.fate != fate) else {
            return;
        };
        let is_answer = matches!(fate, Fate::Known(status, _) if status != CommandStatus::Sent);
        if is_answer || !matches!(given.fate, Fate::Known(..)) {
            self.given.set(Some(Given { fate, changed_ms: now_ms(), ..given }));
        }
    }
}
