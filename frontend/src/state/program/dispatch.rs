//! Checking the draft as it is typed, and getting it to the vehicle.

use std::sync::Arc;

use leadline_protocol::{
    Action,
    api::CommandStatus,
    program::{Problem, Program},
    program_api::CheckRequest,
};
use leptos::{prelude::*, task::spawn_local};

use super::editor::{Editor, Tab};
use crate::{
    api,
    model::format,
    state::{commands::Commands, fleet::Fleet, latest::keep_up},
};

const CHECK_PAUSE_MS: i32 = 300;

#[derive(Clone, Copy)]
pub struct Dispatch {
    /// As of the last check, which may be a few keystrokes behind.
    pub problems: RwSignal<Vec<Problem>>,
    /// Why the draft was not sent or rehearsed, or could not be checked. The next change clears it.
    pub refusal: RwSignal<Option<String>>,
    /// The program on the selected vehicle.
    pub held: RwSignal<Option<Arc<Program>>>,
    /// Whether that is the draft.
    pub is_sent: Memo<bool>,
    editor: Editor,
    fleet: Fleet,
    commands: Commands,
}

impl Dispatch {
    pub fn new(editor: Editor, fleet: Fleet, commands: Commands) -> Self {
        let held = RwSignal::new(None::<Arc<Program>>);
        let is_sent = Memo::new(move |_| held.read().as_deref() == Some(&*editor.program.read()));
        let (problems, refusal) = (RwSignal::new(Vec::new()), RwSignal::new(None));
        let dispatch = Self { problems, refusal, held, is_sent, editor, fleet, commands };
        Effect::watch(move || editor.program.track(), move |_, _, _| refusal.set(None), false);
        let is_due = move || editor.is_open.get() && !editor.dragging.get();
        keep_up(
            move || is_due().then(|| dispatch.request()).zip(fleet.online_epoch()),
            CHECK_PAUSE_MS,
            move |(request, _)| async move {
                dispatch.check(&request).await;
            },
        );
        dispatch.follow_vehicle();
        dispatch
    }

    fn follow_vehicle(self) {
        let Self { fleet, commands, held, .. } = self;
        let holder =
            Memo::new(move |_| fleet.reading(|now| now.program.as_ref().map(drop)).and(fleet.selected_id.get()));
        Effect::watch(move || holder.track(), move |_, _, _| held.set(None), false);
        let last_load = Memo::new(move |_| {
            let listed = commands.listed.read();
            let load = listed.iter().find(|it| it.action == "load_program" && it.status == CommandStatus::Accepted);
            load.map(|command| command.id.clone())
        });
        keep_up(
            move || Some((holder.get()?, fleet.online_epoch()?, last_load.get())),
            0,
            move |(vehicle, ..)| async move {
                let answer = api::program::held(&vehicle).await;
                if holder.get_untracked() == Some(vehicle) {
                    held.set(answer.ok().map(Arc::new));
                }
            },
        );
    }

    fn request(self) -> CheckRequest {
        CheckRequest { program: self.editor.program.get(), vehicle: self.fleet.selected_id.get() }
    }

    async fn check(self, request: &CheckRequest) -> Option<usize> {
        match api::program::check(request).await {
            Ok(problems) => {
                let count = problems.len();
                if problems != *self.problems.read_untracked() {
                    self.problems.set(problems);
                }
                Some(count)
            }
            Err(failure) => {
                self.refusal.set(Some(format!("Not checked. {}", failure.error)));
                None
            }
        }
    }

    /// Sends the draft, unless a fresh check finds problems.
    pub fn send(self) {
        let request = untrack(|| self.request());
        spawn_local(async move {
            match self.check(&request).await {
                Some(0) if self.fleet.selected_id.get_untracked() == request.vehicle => {
                    self.refusal.set(None);
                    self.commands.send(Action::LoadProgram { program: Box::new(request.program) });
                }
                Some(0) | None => {}
                Some(count) => {
                    self.refusal.set(Some(format!("Not sent: {} to mend.", format::count(count as u64, "problem"))));
                }
            }
        });
    }

    pub fn run(self) {
        self.commands.send(Action::StartProgram);
        self.editor.tab.set(Tab::Live);
    }
}
