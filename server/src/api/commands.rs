//! Commands.

use std::time::Duration;

use axum::{extract::State, http::StatusCode};
use leadline_protocol::{
    CommandId, MissionId, VehicleId,
    api::{ApiError, Command, CommandRequest},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
    paging::checked_limit,
};
use crate::{Station, commands::LONGEST_LIFE_S};

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(send_command, list_vehicle_commands))
        .routes(routes!(get_command))
        .routes(routes!(list_mission_commands))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Patience {
    /// Wait up to this long for the command to be answered or to expire.
    #[param(minimum = 0, maximum = 3600)]
    wait_s: Option<f64>,
}

/// Send a command
///
/// The command is stored, then sent at once, or when the vehicle next connects if it is still fresh. Its `status` says
/// what became of it: a refusal by the vehicle is not an HTTP error.
#[utoipa::path(post, path = "/api/v1/vehicles/{id}/commands", tag = "Commands",
    params(("id" = VehicleId, Path, description = "The vehicle."), Patience),
    request_body = CommandRequest,
    responses(
        (status = ACCEPTED, description = "The command as it stands.", body = Command),
        (status = NOT_FOUND, description = "No such vehicle has connected.", body = ApiError),
        (status = CONFLICT, description = "The id belongs to a different command.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The command makes no sense, or the radio cannot carry it.", body = ApiError)))]
async fn send_command(
    State(station): State<Station>,
    Path(vehicle): Path<VehicleId>,
    Query(Patience { wait_s }): Query<Patience>,
    Json(request): Json<CommandRequest>,
) -> Result<(StatusCode, Json<Command>), Failure> {
    if wait_s.is_some_and(|wait_s| !(0.0..=LONGEST_LIFE_S).contains(&wait_s)) {
        return Err(Failure::bad_request(format!("`wait_s` must be from 0 to {LONGEST_LIFE_S}.")));
    }
    let mut command = station.send_command(&vehicle, request).await?;
    if let Some(wait_s) = wait_s {
        command = station.await_answer(&command.id, Duration::from_secs_f64(wait_s.abs())).await?;
    }
    Ok((StatusCode::ACCEPTED, Json(command)))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Limit {
    /// The most commands to return. The default is 1000.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<u32>,
}

/// List a vehicle's commands
#[utoipa::path(get, path = "/api/v1/vehicles/{id}/commands", tag = "Commands",
    params(("id" = VehicleId, Path, description = "The vehicle."), Limit),
    responses(
        (status = OK, description = "The commands, newest first.", body = [Command]),
        (status = NOT_FOUND, description = "No such vehicle has connected.", body = ApiError)))]
async fn list_vehicle_commands(
    State(station): State<Station>,
    Path(vehicle): Path<VehicleId>,
    Query(Limit { limit }): Query<Limit>,
) -> Result<Json<Vec<Command>>, Failure> {
    station.store.vehicle(&vehicle).await?;
    Ok(Json(station.store.vehicle_commands(&vehicle, checked_limit(limit)?).await?))
}

/// Get a command
#[utoipa::path(get, path = "/api/v1/commands/{id}", tag = "Commands",
    params(("id" = CommandId, Path, description = "The command.")),
    responses(
        (status = OK, description = "The command as it stands.", body = Command),
        (status = NOT_FOUND, description = "There is no such command.", body = ApiError)))]
async fn get_command(State(station): State<Station>, Path(id): Path<CommandId>) -> Result<Json<Command>, Failure> {
    Ok(Json(station.store.command(&id).await?))
}

/// List a mission's commands
#[utoipa::path(get, path = "/api/v1/missions/{id}/commands", tag = "Commands",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The commands, oldest first.", body = [Command]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_mission_commands(
    State(station): State<Station>,
    Path(mission): Path<MissionId>,
) -> Result<Json<Vec<Command>>, Failure> {
    station.store.mission(&mission).await?;
    Ok(Json(station.store.mission_commands(&mission).await?))
}
