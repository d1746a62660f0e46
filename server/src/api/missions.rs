//! Missions, and how they stood at a moment.

use axum::extract::State;
use leadline_protocol::{
    MissionId, UnixMs,
    api::{ApiError, Mission, MissionChange, Snapshot},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
};
use crate::{Station, store::MISSION_NAME_CHARS};

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(list_missions))
        .routes(routes!(get_mission, rename_mission))
        .routes(routes!(get_snapshot))
}

/// List the missions
///
/// A mission opens with its first record, and takes the name of its first plan.
#[utoipa::path(get, path = "/api/v1/missions", tag = "Missions",
    responses((status = OK, description = "The missions, newest first.", body = [Mission])))]
async fn list_missions(State(station): State<Station>) -> Result<Json<Vec<Mission>>, Failure> {
    Ok(Json(station.store.missions().await?))
}

/// Get a mission
#[utoipa::path(get, path = "/api/v1/missions/{id}", tag = "Missions",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The mission.", body = Mission),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_mission(State(station): State<Station>, Path(id): Path<MissionId>) -> Result<Json<Mission>, Failure> {
    Ok(Json(station.store.mission(&id).await?))
}

/// Rename a mission
#[utoipa::path(patch, path = "/api/v1/missions/{id}", tag = "Missions",
    params(("id" = MissionId, Path, description = "The mission.")),
    request_body = MissionChange,
    responses(
        (status = OK, description = "The mission with its new name.", body = Mission),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The name is not one line of 1 to 200 characters.", body = ApiError)))]
async fn rename_mission(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(change): Json<MissionChange>,
) -> Result<Json<Mission>, Failure> {
    let name = change.name.trim();
    if !(1..=MISSION_NAME_CHARS).contains(&name.chars().count()) || name.contains(char::is_control) {
        return Err(Failure::unprocessable(format!(
            "`name` must be one line of 1 to {MISSION_NAME_CHARS} characters."
        )));
    }
    Ok(Json(station.store.rename_mission(&id, name).await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Moment {
    /// Milliseconds since 1970 UTC. The default is the end of the mission.
    #[param(value_type = Option<i64>)]
    at_ms: Option<UnixMs>,
}

/// See a moment of a mission
///
/// Each vehicle's last telemetry, frame and plan at or before that time.
#[utoipa::path(get, path = "/api/v1/missions/{id}/snapshot", tag = "Missions",
    params(("id" = MissionId, Path, description = "The mission."), Moment),
    responses(
        (status = OK, description = "One snapshot for each vehicle of the mission.", body = [Snapshot]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_snapshot(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Moment { at_ms }): Query<Moment>,
) -> Result<Json<Vec<Snapshot>>, Failure> {
    Ok(Json(station.store.snapshots(&id, at_ms).await?))
}
