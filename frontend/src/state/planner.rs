//! The plan for the draft, which the station works out again on every change.

use std::sync::Arc;

use leadline_protocol::{
    Area, LatLon, Plan, PlanOptions,
    api::{ApiError, PlanRequest},
    fleet_api::{FleetPlan, FleetPlanRequest, SearchRequest},
    position::parse_position,
    shapes::RouteRequest,
};
use leptos::{prelude::*, task::spawn_local};
use web_sys::{AbortController, AbortSignal};

use super::{draft::Draft, fleet::Fleet, latest::keep_up, stored::stored, workspace::Workspace};
use crate::{
    api::{self, Answer},
    browser::sleep,
    model::{
        plan_form::steadied_battery_pct,
        rings::area_contains,
        search_form::{Crew, SearchForm, overview},
    },
};

/// Long enough to pass over the digits of a number as it is typed.
const SETTLE_MS: i32 = 200;
const QUICK_PATIENCE_MS: u32 = 20_000;

/// A plan, or the overview of a search and its plans.
type Planned = (Plan, Option<Arc<FleetPlan>>);

#[derive(Clone, Copy)]
pub struct Planner {
    /// While `working`, this is a quick plan or the outcome for an earlier draft, and is not to be sent.
    pub outcome: RwSignal<Option<Answer<Arc<Plan>>>>,
    pub working: RwSignal<bool>,
    pub search_form: RwSignal<SearchForm>,
    /// Whether the area is for several vehicles. The outcome is then an overview, and their plans are in `shared`.
    pub is_sharing: Memo<bool>,
    pub shared: RwSignal<Option<Arc<FleetPlan>>>,
    /// The typed start, if there is one and it applies.
    pub start: Memo<Result<Option<LatLon>, String>>,
    fleet: Fleet,
    draft: Draft,
}

impl Planner {
    pub fn new(fleet: Fleet, draft: Draft, workspace: Workspace) -> Self {
        let search_form = stored("search_form", SearchForm::default());
        let is_sharing = Memo::new(move |_| {
            search_form.read().is_on
                && fleet.is_several.get()
                && draft.form.read().behaviour.is_none()
                && !draft.has_route()
        });
        let start = Memo::new(move |_| {
            let form = draft.form.read();
            if form.start.trim().is_empty() || form.behaviour.is_some() || is_sharing.get() || draft.has_route() {
                return Ok(None);
            }
            let near = draft.area.read().bounds().map(|bounds| bounds.centre());
            parse_position(&form.start, near).map(Some).map_err(|cause| format!("Start at: {cause}"))
        });
        let planner = Self {
            outcome: RwSignal::new(None),
            working: RwSignal::new(false),
            search_form,
            is_sharing,
            shared: RwSignal::new(None),
            start,
            fleet,
            draft,
        };
        let battery_pct = Memo::new(move |held: Option<&Option<f64>>| {
            steadied_battery_pct(held.copied().flatten(), fleet.reading(|now| now.battery_pct))
        });
        let endurance_s = Memo::new(move |_| {
            let full_s = fleet.selected.read().as_ref()?.info.hull.endurance_s?;
            Some((full_s * battery_pct.get().unwrap_or(100.0) / 100.0).max(1.0))
        });
        let options = Memo::new(move |_| {
            start.get()?;
            let options = draft.form.read().options(&draft.defaults.read())?;
            if !is_sharing.get() {
                return Ok((PlanOptions { endurance_s: endurance_s.get(), ..options }, None));
            }
            let crew = search_form.read().crew(&fleet.vehicles.read())?;
            Ok::<_, String>((options, Some(crew)))
        });
        let exploration = Memo::new(move |_| {
            draft.form.read().exploration(&draft.area.read(), &draft.defaults.read()).filter(|_| !draft.has_route())
        });
        let exploring = Memo::new(move |_| exploration.read().is_some());
        let dragging = Memo::new(move |_| draft.dragging.get() && !exploring.get());
        keep_up(
            move || dragging.get().then(|| Some((draft.area.get(), options.get().ok()?))).flatten(),
            0,
            move |(area, (options, crew))| planner.preview(area, options, crew),
        );
        Effect::new(move |earlier: Option<Option<AbortController>>| {
            if let Some(earlier) = earlier.flatten() {
                earlier.abort();
            }
            fleet.epoch.track();
            draft.only.track();
            draft.route.track();
            start.track();
            let wanted = workspace.is_planning() && draft.can_be_planned();
            if let Some(plan) = exploration.get() {
                planner.finish(wanted.then(|| plan.map(|plan| (plan, None)).map_err(api::failure)));
                return None;
            }
            match options.get() {
                Ok(_) if wanted && dragging.get() => planner.working.set(true),
                Ok((options, crew)) if wanted => return planner.begin(draft.area.get(), options, crew),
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

    /// Turning it on ticks every vehicle that can be steered.
    pub fn share(self, is_on: bool) {
        if is_on && !self.is_sharing.get_untracked() {
            self.search_form.write().vehicles = untrack(|| self.fleet.steerable());
            self.draft.form.write().behaviour = None;
        }
        self.search_form.write().is_on = is_on;
    }

    /// The vehicles' plans, under the name that has been typed.
    pub fn named_search(self, start: bool) -> Option<SearchRequest> {
        let (name, mut plans) = (self.named_plan()?.name, self.shared.get()?.plans.clone());
        plans.iter_mut().filter(|_| !name.is_empty()).for_each(|each| each.plan.name = name.clone());
        Some(SearchRequest { plans, start })
    }

    fn begin(self, area: Area, options: PlanOptions, crew: Option<Crew>) -> Option<AbortController> {
        let controller = AbortController::new().ok()?;
        let overtaken = controller.signal();
        self.working.set(true);
        spawn_local(async move {
            sleep(SETTLE_MS).await;
            if overtaken.aborted() {
                return;
            }
            let answer = self.ask(self.request(area, options), crew, &overtaken).await;
            if !overtaken.aborted() {
                self.finish(Some(answer));
            }
        });
        Some(controller)
    }

    /// Shows a quick plan, unless the full one has come first. What it leaves unseen says nothing of the full one.
    async fn preview(self, area: Area, options: PlanOptions, crew: Option<Crew>) {
        let request = PlanRequest { quick: true, ..self.request(area, options) };
        let answer = self.ask(request, crew, &AbortSignal::timeout_with_u32(QUICK_PATIENCE_MS)).await;
        if self.working.get_untracked() {
            self.show(Some(
                answer.map(|(plan, shared)| (Plan { unseen: Vec::new(), warnings: Vec::new(), ..plan }, shared)),
            ));
        }
    }

    fn request(self, area: Area, options: PlanOptions) -> PlanRequest {
        let position = untrack(|| self.fleet.reading(|now| now.position));
        let start = self.typed_start().or(position.filter(|&position| area_contains(&area, position)));
        PlanRequest { area, options, start, only: self.draft.only.get_untracked(), ..PlanRequest::default() }
    }

    fn typed_start(self) -> Option<LatLon> {
        self.start.get_untracked().ok().flatten()
    }

    async fn ask(self, survey: PlanRequest, crew: Option<Crew>, overtaken: &AbortSignal) -> Answer<Planned> {
        let waypoints = self.draft.route.get_untracked();
        if !waypoints.is_empty() {
            let options = PlanOptions { adaptive_spacing: false, constant_heading: false, ..survey.options };
            let request = RouteRequest { name: String::new(), waypoints, area: survey.area, options };
            return Ok((api::shapes::plan_route(&request, overtaken).await?, None));
        }
        if self.typed_start().is_some() {
            return Ok((api::plan(&survey, overtaken).await?, None));
        }
        let Some(Crew { vehicles, rules }) = crew else { return Ok((ask_for_one(survey, overtaken).await?, None)) };
        let survey = PlanRequest { start: None, ..survey };
        let request = FleetPlanRequest { survey, vehicles, rules, seed: 0 };
        let shared = api::fleet::plan(&request, overtaken).await?;
        Ok((overview(&shared, request.survey.only), Some(Arc::new(shared))))
    }

    fn finish(self, outcome: Option<Answer<Planned>>) {
        self.working.set(false);
        self.show(outcome);
    }

    fn show(self, outcome: Option<Answer<Planned>>) {
        self.shared.set(outcome.iter().flatten().find_map(|(_, shared)| shared.clone()));
        self.outcome.set(outcome.map(|answer| answer.map(|(plan, _)| Arc::new(plan))));
    }
}

/// A vehicle may lie too near the edge to start from, which is no fault of the area.
async fn ask_for_one(request: PlanRequest, overtaken: &AbortSignal) -> Answer<Plan> {
    match api::plan(&request, overtaken).await {
        Err(_) if request.start.is_some() => api::plan(&PlanRequest { start: None, ..request }, overtaken).await,
        answer => answer,
    }
}
