//! The plan for the draft, which the station works out again on every change.

use std::sync::Arc;

use leadline_protocol::{
    Area, Plan, PlanOptions,
    api::{ApiError, PlanRequest},
};
use leptos::{prelude::*, task::spawn_local};
use web_sys::{AbortController, AbortSignal};

use super::{draft::Draft, fleet::Fleet, workspace::Workspace};
use crate::{
    api::{self, Answer},
    browser::{self, sleep},
    model::drawing::area_contains,
};

/// Long enough to pass over the digits of a number as it is typed.
const SETTLE_MS: i32 = 200;

#[derive(Clone, Copy)]
pub struct Planner {
    /// While `working`, this is the outcome for an earlier draft.
    pub outcome: RwSignal<Option<Answer<Arc<Plan>>>>,
    pub working: RwSignal<bool>,
    fleet: Fleet,
    draft: Draft,
    workspace: Workspace,
}

impl Planner {
    pub fn new(fleet: Fleet, draft: Draft, workspace: Workspace) -> Self {
        let planner = Self { outcome: RwSignal::new(None), working: RwSignal::new(false), fleet, draft, workspace };
        let options = Memo::new(move |_| draft.form.read().options(&draft.defaults.read()));
        Effect::new(move |earlier: Option<Option<AbortController>>| {
            if let Some(earlier) = earlier.flatten() {
                earlier.abort();
            }
            fleet.epoch.track();
            let wanted = workspace.is_planning() && draft.has_area();
            match options.get() {
                Ok(options) if wanted => return planner.begin(draft.area.get(), options),
                Err(sentence) => planner.finish(Some(Err(api::failure(sentence)))),
                Ok(_) => planner.finish(None),
            }
            None
        });
        planner
    }

    pub fn plan(self) -> Option<Arc<Plan>> {
        self.outcome.get()?.ok()
    }

    pub fn error(self) -> Option<ApiError> {
        self.outcome.get()?.err()
    }

    pub fn is_ready(self) -> bool {
        !self.working.get() && self.plan().is_some()
    }

    /// The plan of the present draft, under the name that has been typed.
    pub fn named_plan(self) -> Option<Plan> {
        let plan = self.plan().filter(|_| self.is_ready())?;
        Some(Plan { name: self.draft.form.read().name.trim().to_owned(), ..Plan::clone(&plan) })
    }

    pub fn download(self) {
        let Some(plan) = self.named_plan() else { return };
        spawn_local(async move {
            let file_name = format!("{}.geojson", if plan.name.is_empty() { "plan" } else { &plan.name });
            let saved = api::plan_as_geojson(&plan).await.and_then(|text| {
                browser::download(&file_name, &text).map_err(|_| api::failure("The browser refused the download."))
            });
            self.workspace.problem.set(saved.err().map(|failure| failure.error));
        });
    }

    fn begin(self, area: Area, options: PlanOptions) -> Option<AbortController> {
        let controller = AbortController::new().ok()?;
        let overtaken = controller.signal();
        self.working.set(true);
        spawn_local(async move {
            sleep(SETTLE_MS).await;
            if overtaken.aborted() {
                return;
            }
            let position = untrack(|| self.fleet.reading(|now| now.position));
            let start = position.filter(|&position| area_contains(&area, position));
            let answer = ask(PlanRequest { area, options, start, ..PlanRequest::default() }, &overtaken).await;
            if !overtaken.aborted() {
                self.finish(Some(answer.map(Arc::new)));
            }
        });
        Some(controller)
    }

    fn finish(self, outcome: Option<Answer<Arc<Plan>>>) {
        self.working.set(false);
        self.outcome.set(outcome);
    }
}

/// A vehicle may lie too near the edge to start from, which is no fault of the area.
async fn ask(request: PlanRequest, overtaken: &AbortSignal) -> Answer<Plan> {
    match api::plan(&request, overtaken).await {
        Err(_) if request.start.is_some() => api::plan(&PlanRequest { start: None, ..request }, overtaken).await,
        answer => answer,
    }
}
