//! The plan for the draft, which the station works out again on every change.

use std::sync::Arc;

use leadline_protocol::{
    Area, Plan, PlanOptions,
    api::{ApiError, PlanRequest},
};
use leptos::{prelude::*, task::spawn_local};
use web_sys::{AbortController, AbortSignal};

use super::{draft::Draft, fleet::Fleet, latest::keep_up, workspace::Workspace};
use crate::{
    api::{self, Answer},
    browser::{self, sleep},
    model::{plan_form::steadied_battery_pct, rings::area_contains},
};

/// Long enough to pass over the digits of a number as it is typed.
const SETTLE_MS: i32 = 200;
const QUICK_PATIENCE_MS: u32 = 20_000;

#[derive(Clone, Copy)]
pub struct Planner {
    /// While `working`, this is a quick plan or the outcome for an earlier draft, and is not to be sent.
    pub outcome: RwSignal<Option<Answer<Arc<Plan>>>>,
    pub working: RwSignal<bool>,
    fleet: Fleet,
    draft: Draft,
    workspace: Workspace,
}

impl Planner {
    pub fn new(fleet: Fleet, draft: Draft, workspace: Workspace) -> Self {
        let planner = Self { outcome: RwSignal::new(None), working: RwSignal::new(false), fleet, draft, workspace };
        let battery_pct = Memo::new(move |held: Option<&Option<f64>>| {
            steadied_battery_pct(held.copied().flatten(), fleet.reading(|now| now.battery_pct))
        });
        let endurance_s = Memo::new(move |_| {
            let full_s = fleet.selected.read().as_ref()?.info.hull.endurance_s?;
            Some((full_s * battery_pct.get().unwrap_or(100.0) / 100.0).max(1.0))
        });
        let options = Memo::new(move |_| {
            let options = draft.form.read().options(&draft.defaults.read());
            options.map(|options| PlanOptions { endurance_s: endurance_s.get(), ..options })
        });
        let exploration = Memo::new(move |_| draft.form.read().exploration(&draft.area.read(), &draft.defaults.read()));
        let exploring = Memo::new(move |_| exploration.read().is_some());
        let dragging = Memo::new(move |_| draft.dragging.get() && !exploring.get());
        keep_up(
            move || dragging.get().then(|| Some((draft.area.get(), options.get().ok()?))).flatten(),
            0,
            move |(area, options)| planner.preview(area, options),
        );
        Effect::new(move |earlier: Option<Option<AbortController>>| {
            if let Some(earlier) = earlier.flatten() {
                earlier.abort();
            }
            fleet.epoch.track();
            draft.only.track();
            let wanted = workspace.is_planning() && draft.has_area();
            if let Some(plan) = exploration.get() {
                planner.finish(wanted.then(|| plan.map(Arc::new).map_err(api::failure)));
                return None;
            }
            match options.get() {
                Ok(_) if wanted && dragging.get() => planner.working.set(true),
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
            let answer = ask(self.request(area, options), &overtaken).await;
            if !overtaken.aborted() {
                self.finish(Some(answer.map(Arc::new)));
            }
        });
        Some(controller)
    }

    /// Shows a quick plan, unless the full one has come first. What it leaves unseen says nothing of the full one.
    async fn preview(self, area: Area, options: PlanOptions) {
        let request = PlanRequest { quick: true, ..self.request(area, options) };
        let answer = ask(request, &AbortSignal::timeout_with_u32(QUICK_PATIENCE_MS)).await;
        if self.working.get_untracked() {
            self.outcome
                .set(Some(answer.map(|plan| Arc::new(Plan { unseen: Vec::new(), warnings: Vec::new(), ..plan }))));
        }
    }

    fn request(self, area: Area, options: PlanOptions) -> PlanRequest {
        let position = untrack(|| self.fleet.reading(|now| now.position));
        let start = position.filter(|&position| area_contains(&area, position));
        PlanRequest { area, options, start, only: self.draft.only.get_untracked(), ..PlanRequest::default() }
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
