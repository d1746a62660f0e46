//! Plans over what a mission has not seen.

use axum::{extract::State, http::StatusCode};
use leadline_planning::{
    plan_survey,
    seen::{straying_m, tightened},
};
use leadline_protocol::{
    Leg, MissionId, Mode, Pattern, Plan, PlanOptions,
    api::{ApiError, FollowUp, FollowUpRequest, LoggedPlan, PlanRequest, TelemetrySample},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path},
    planning::on_a_planner,
};
use crate::{
    Station,
    store::{Order, Page},
};

/// The vehicle's straying is measured over this many of its latest samples, a second apart.
const SAMPLES: u32 = 3600;
const SUFFIXES: [&str; 2] = [" (gaps)", " (remainder)"];

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(follow_up))
}

/// Plan a pass over what a mission has not seen
///
/// The plan keeps the area and options of the vehicle's latest plan in the mission, starts where the vehicle is, and
/// closes its lines up by the cross-track error that the vehicle logged. Nothing is stored or sent: send it with
/// `load_plan`, with `mission` set, so that it fills the same map.
#[utoipa::path(post, path = "/api/v1/missions/{id}/follow-up", tag = "Planning", request_body = FollowUpRequest,
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The plan.", body = Plan),
        (status = NOT_FOUND, description = "No such mission or vehicle.", body = ApiError),
        (status = CONFLICT, description = "The vehicle has no plan in it, or nothing is left to see.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "What is left cannot be planned.", body = ApiError)))]
async fn follow_up(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(FollowUpRequest { vehicle, ground }): Json<FollowUpRequest>,
) -> Result<Json<Plan>, Failure> {
    let conflict = |cause: &str| Failure::new(StatusCode::CONFLICT, cause);
    let store = &station.store;
    store.mission(&id).await?;
    let state = store.vehicle(&vehicle).await?;
    let mut plans = store.plans(&id).await?;
    plans.retain(|logged| logged.stamp.vehicle == vehicle);
    let Some(LoggedPlan { plan: latest, .. }) = plans.last().filter(|last| !last.plan.area.polygons.is_empty()) else {
        return Err(conflict(&format!(
            "{} has no plan of an area in this mission. Send it one first.",
            state.info.name
        )));
    };

    let gaps_only = ground == FollowUp::Gaps;
    let only = station.layers.unseen(&id, latest, gaps_only).await?;
    if only.is_empty() {
        return Err(conflict(match ground {
            FollowUp::Gaps => "There are no gaps to fill: nothing larger than a speck has been missed so far.",
            FollowUp::Remainder => "Nothing is left to see: all of the area has been seen, but for any specks.",
        }));
    }

    let page = Page { limit: SAMPLES, vehicle: Some(vehicle), order: Order::Desc, ..Page::default() };
    let samples = store.thinned_telemetry(&id, &page, 1000).await?;
    let straying_m = straying_m(samples.iter().filter_map(|sample| error_on_a_line_m(sample, &plans)));
    // Measured from the last plan of the whole area, so that one follow-up after another does not close up for ever.
    let whole = plans.iter().rev().map(|logged| &logged.plan).find(|plan| plan.only.is_empty()).unwrap_or(latest);
    let telemetry = state.telemetry.map(|sample| sample.telemetry).unwrap_or_default();
    let options = PlanOptions {
        endurance_s: (state.info.hull.endurance_s.zip(telemetry.battery_pct))
            .map(|(full_s, battery_pct)| (full_s * battery_pct / 100.0).max(1.0)),
        // A spiral has no use for scattered patches.
        pattern: if latest.options.pattern == Pattern::Spiral { Pattern::Lines } else { latest.options.pattern },
        direction_deg: latest.options.direction_deg.or(latest.hold_heading_deg),
        ..tightened(&latest.options, whole.options.line_spacing_m(), straying_m.unwrap_or(0.0))
    };
    let name = SUFFIXES.iter().fold(latest.name.as_str(), |name, suffix| name.trim_end_matches(suffix));
    let name = format!("{name}{}", SUFFIXES[usize::from(!gaps_only)]).trim().to_owned();
    let request =
        PlanRequest { name, area: latest.area.clone(), options, start: telemetry.position, only, quick: false };
    // A vehicle on a ship's deck may be nowhere that a tour can start. It finds its own way to the first waypoint.
    let plan = move || plan_survey(&request).or_else(|_| plan_survey(&PlanRequest { start: None, ..request }));
    on_a_planner(plan)
        .await?
        .map(Json)
        .map_err(|error| Failure::unprocessable(format!("What is left cannot be planned: {error}.")).at(error.at()))
}

/// `None` on a turn or a transit, where straying misses nothing.
fn error_on_a_line_m(TelemetrySample { stamp, telemetry }: &TelemetrySample, plans: &[LoggedPlan]) -> Option<f64> {
    let held = &plans.iter().rfind(|logged| logged.stamp.time_ms <= stamp.time_ms)?.plan;
    let leg = held.waypoints.get(telemetry.progress?.next_waypoint as usize)?.leg;
    telemetry.cross_track_m.filter(|_| telemetry.mode == Mode::Surveying && leg == Leg::Survey)
}
