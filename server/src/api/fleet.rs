//! Planning, starting, commanding and watching a fleet.

use axum::{extract::State, http::StatusCode};
use leadline_planning::fleet::plan_fleet;
use leadline_protocol::{
    MissionId,
    api::ApiError,
    fleet_api::{
        FleetCommandRequest, FleetCommands, FleetPlan, FleetPlanRequest, FleetView, JoinRequest, SearchRequest,
    },
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
    layers::Until,
    planning::{on_a_planner, sentence},
};
use crate::{Station, search::completed};

const STARTS_MOVED: &str = "Not every tour can begin where its vehicle is, so the planner chose the starts. \
    Each vehicle finds its own way to its first waypoint.";

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(plan_search))
        .routes(routes!(begin_search))
        .routes(routes!(join_search))
        .routes(routes!(command_fleet))
        .routes(routes!(get_fleet))
}

/// Plan a search by several vehicles
///
/// Shares the area, and plans a tour for each vehicle. What a vehicle's entry omits comes from the vehicle, if the
/// station knows it: its position, its turn radius, what is left of its battery, and its cruising speed where that is
/// below the plan's. Nothing is stored or sent.
#[utoipa::path(post, path = "/api/v1/fleet/plans", tag = "Fleet", request_body = FleetPlanRequest,
    responses(
        (status = OK, description = "A plan for each vehicle.", body = FleetPlan),
        (status = UNPROCESSABLE_ENTITY, description = "The area, an option or a vehicle cannot be used.", body = ApiError)))]
async fn plan_search(
    State(station): State<Station>,
    Json(asked): Json<FleetPlanRequest>,
) -> Result<Json<FleetPlan>, Failure> {
    let known = station.store.vehicles().await?;
    let mut request = asked.clone();
    for searcher in &mut request.vehicles {
        if let Some(vehicle) = known.iter().find(|vehicle| vehicle.info.id == searcher.vehicle) {
            *searcher = completed(searcher.clone(), vehicle, &request.survey.options);
        }
    }
    // A vehicle on a ship's deck may be nowhere that a tour can start.
    let plan = move || {
        plan_fleet(&request).or_else(|error| {
            let mut moved = false;
            for (searcher, asked) in request.vehicles.iter_mut().zip(&asked.vehicles) {
                moved |= std::mem::replace(&mut searcher.start, asked.start) != asked.start;
            }
            let mut plan = if moved { plan_fleet(&request) } else { Err(error) }?;
            plan.warnings.push(STARTS_MOVED.into());
            Ok::<_, leadline_planning::PlanError>(plan)
        })
    };
    let plan = on_a_planner(plan).await?;
    plan.map(Json).map_err(|error| Failure::unprocessable(sentence(&error.to_string())).at(error.at()))
}

/// Send a search to its vehicles
///
/// Each vehicle is sent its plan under one new mission, and the search gets a new id. With `start`, they are started
/// once all have accepted. It waits up to 30 s for the answers to each step. A refusal is not an HTTP error.
#[utoipa::path(post, path = "/api/v1/fleet/searches", tag = "Fleet", request_body = SearchRequest,
    responses(
        (status = ACCEPTED, description = "The mission, and the commands as they stand.", body = FleetCommands),
        (status = NOT_FOUND, description = "One of the vehicles has never connected.", body = ApiError),
        (status = CONFLICT, description = "One of them has no link. Nothing was sent.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The plans are not those of one search.", body = ApiError)))]
async fn begin_search(
    State(station): State<Station>,
    Json(request): Json<SearchRequest>,
) -> Result<(StatusCode, Json<FleetCommands>), Failure> {
    Ok((StatusCode::ACCEPTED, Json(station.begin_search(request).await?)))
}

/// Add a vehicle to a search
///
/// It is sent the search with no ground of its own, and started. The vehicles then share what is left.
#[utoipa::path(post, path = "/api/v1/missions/{id}/fleet/join", tag = "Fleet", request_body = JoinRequest,
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = ACCEPTED, description = "The commands as they stand.", body = FleetCommands),
        (status = NOT_FOUND, description = "No such mission or vehicle.", body = ApiError),
        (status = CONFLICT, description = "There is no search, or the vehicle has no link or is at work in it.", body = ApiError)))]
async fn join_search(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(JoinRequest { vehicle }): Json<JoinRequest>,
) -> Result<(StatusCode, Json<FleetCommands>), Failure> {
    Ok((StatusCode::ACCEPTED, Json(station.join_search(id, vehicle).await?)))
}

/// Send a command to many vehicles
///
/// It does not wait for the answers. Peers do not relay commands, so `problems` names each vehicle that has no link.
#[utoipa::path(post, path = "/api/v1/fleet/commands", tag = "Fleet", request_body = FleetCommandRequest,
    responses(
        (status = ACCEPTED, description = "A command for each vehicle that has a link.", body = FleetCommands),
        (status = UNPROCESSABLE_ENTITY, description = "The command makes no sense, or is for one vehicle.", body = ApiError)))]
async fn command_fleet(
    State(station): State<Station>,
    Json(request): Json<FleetCommandRequest>,
) -> Result<(StatusCode, Json<FleetCommands>), Failure> {
    Ok((StatusCode::ACCEPTED, Json(station.command_fleet(request).await?)))
}

/// See a mission's fleet
///
/// Each vehicle's region and its newest state, whether that is its own word or was relayed by another.
#[utoipa::path(get, path = "/api/v1/missions/{id}/fleet", tag = "Fleet",
    params(("id" = MissionId, Path, description = "The mission."), Until),
    responses(
        (status = OK, description = "The fleet, in order of id.", body = FleetView),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_fleet(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
) -> Result<Json<FleetView>, Failure> {
    Ok(Json(station.fleet_view(&id, until_ms).await?))
}
