//! The programs that are saved on the station, and the one on each vehicle.

use axum::{extract::State, http::StatusCode};
use leadline_protocol::{
    VehicleId,
    api::ApiError,
    program::Program,
    program_api::{ProgramVersion, SavedProgram},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
};
use crate::Station;

const MOST_NAME_CHARS: usize = 100;
const MOST_BYTES: usize = 2 << 20;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(list_programs))
        .routes(routes!(get_program, save_program, delete_program))
        .routes(routes!(list_program_versions))
        .routes(routes!(get_vehicle_program))
}

/// List the saved programs
#[utoipa::path(get, path = "/api/v1/programs", tag = "Programs",
    responses((status = OK, description = "The newest version of each, by name.", body = [ProgramVersion])))]
async fn list_programs(State(station): State<Station>) -> Result<Json<Vec<ProgramVersion>>, Failure> {
    Ok(Json(station.store.programs().await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Which {
    /// The default is the newest.
    version: Option<u32>,
}

/// Get a saved program
#[utoipa::path(get, path = "/api/v1/programs/{name}", tag = "Programs",
    params(("name" = String, Path, description = "What it was saved as."), Which),
    responses(
        (status = OK, description = "The program.", body = SavedProgram),
        (status = NOT_FOUND, description = "There is no such program or version.", body = ApiError)))]
async fn get_program(
    State(station): State<Station>,
    Path(name): Path<String>,
    Query(Which { version }): Query<Which>,
) -> Result<Json<SavedProgram>, Failure> {
    Ok(Json(station.store.program(&name, version).await?))
}

/// Save a program
///
/// It becomes a new version, unless it is the same as the newest. A draft with problems may be saved.
#[utoipa::path(put, path = "/api/v1/programs/{name}", tag = "Programs",
    params(("name" = String, Path, description = "1 to 100 characters, other than check, format, parse or rehearse.")),
    request_body = Program,
    responses(
        (status = OK, description = "The version that holds it.", body = ProgramVersion),
        (status = UNPROCESSABLE_ENTITY, description = "The name or the body cannot be used.", body = ApiError)))]
async fn save_program(
    State(station): State<Station>,
    Path(name): Path<String>,
    Json(program): Json<Program>,
) -> Result<Json<ProgramVersion>, Failure> {
    if name.trim().is_empty() || name.chars().count() > MOST_NAME_CHARS || name.contains(char::is_control) {
        let cause = format!("A program's name must be one line of 1 to {MOST_NAME_CHARS} characters.");
        return Err(Failure::unprocessable(cause));
    }
    let body = serde_json::to_string(&program).map_err(Failure::internal)?;
    if body.len() > MOST_BYTES {
        return Err(Failure::unprocessable(format!("The program is over the limit of {} MiB.", MOST_BYTES >> 20)));
    }
    Ok(Json(station.store.save_program(&name, body).await?))
}

/// Delete a saved program
///
/// All of its versions go. A vehicle that holds it keeps it.
#[utoipa::path(delete, path = "/api/v1/programs/{name}", tag = "Programs",
    params(("name" = String, Path, description = "What it was saved as.")),
    responses(
        (status = NO_CONTENT, description = "It is deleted."),
        (status = NOT_FOUND, description = "There is no such program.", body = ApiError)))]
async fn delete_program(State(station): State<Station>, Path(name): Path<String>) -> Result<StatusCode, Failure> {
    station.store.delete_program(&name).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// List a saved program's versions
#[utoipa::path(get, path = "/api/v1/programs/{name}/versions", tag = "Programs",
    params(("name" = String, Path, description = "What it was saved as.")),
    responses(
        (status = OK, description = "The versions, newest first.", body = [ProgramVersion]),
        (status = NOT_FOUND, description = "There is no such program.", body = ApiError)))]
async fn list_program_versions(
    State(station): State<Station>,
    Path(name): Path<String>,
) -> Result<Json<Vec<ProgramVersion>>, Failure> {
    Ok(Json(station.store.program_versions(&name).await?))
}

/// Get a vehicle's program
#[utoipa::path(get, path = "/api/v1/vehicles/{id}/program", tag = "Programs",
    params(("id" = VehicleId, Path, description = "The vehicle.")),
    responses(
        (status = OK, description = "The last program that it accepted from this station.", body = Program),
        (status = NOT_FOUND, description = "It has accepted none, or has unloaded it.", body = ApiError)))]
async fn get_vehicle_program(
    State(station): State<Station>,
    Path(vehicle): Path<VehicleId>,
) -> Result<Json<Program>, Failure> {
    station.store.vehicle(&vehicle).await?;
    Ok(Json(station.store.vehicle_program(&vehicle).await?))
}
