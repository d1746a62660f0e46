//! Looking for objects, on board or in a stored mission, and what has been seen.

use axum::{
    extract::State,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use leadline_protocol::{
    Action, FindId, MissionId, VehicleId,
    api::{ApiError, Command, CommandRequest},
    objects_api::{SeekProgress, SeekRequest, Sighting, SightingChange},
};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    download::small_attachment,
    error::Failure,
    extract::{Json, Path, Query},
    layers::Until,
    objects::lasting_jpeg,
};
use crate::{
    Station,
    objects::{to_csv, to_geojson},
    store::SightingsChange,
};

/// The pictures may be slow to cross a radio, and nothing moves for them.
const SEEK_LIFE_S: f64 = 120.0;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(seek_on_board))
        .routes(routes!(seek_in_mission, get_seek_progress, stop_seeking))
        .routes(routes!(list_sightings))
        .routes(routes!(judge_sighting))
        .routes(routes!(get_find_picture))
}

/// Have a vehicle look for objects
///
/// They take the place of any others, so an empty list stops it. Its telemetry's `seeking` says what it holds.
#[utoipa::path(post, path = "/api/v1/vehicles/{id}/seek", tag = "Objects",
    params(("id" = VehicleId, Path, description = "The vehicle.")),
    request_body = SeekRequest,
    responses(
        (status = ACCEPTED, description = "The command as it stands.", body = Command),
        (status = NOT_FOUND, description = "There is no such vehicle or object.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "An object has no view, or there are too many.", body = ApiError)))]
async fn seek_on_board(
    State(station): State<Station>,
    Path(vehicle): Path<VehicleId>,
    Json(request): Json<SeekRequest>,
) -> Result<(StatusCode, Json<Command>), Failure> {
    let action = Action::Seek { objects: station.sought(&request).await? };
    let request = CommandRequest { action, id: None, expires_in_s: Some(SEEK_LIFE_S) };
    Ok((StatusCode::ACCEPTED, Json(station.send_command(&vehicle, request).await?)))
}

/// Search a mission's frames for objects
///
/// It runs in the background, in place of any earlier search of the mission. Sightings and verdicts are kept.
#[utoipa::path(post, path = "/api/v1/missions/{id}/seek", tag = "Objects",
    params(("id" = MissionId, Path, description = "The mission.")),
    request_body = SeekRequest,
    responses(
        (status = ACCEPTED, description = "It has begun.", body = SeekProgress),
        (status = NOT_FOUND, description = "There is no such mission or object.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "There is no view to look for, or too many.", body = ApiError)))]
async fn seek_in_mission(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(request): Json<SeekRequest>,
) -> Result<(StatusCode, Json<SeekProgress>), Failure> {
    station.store.mission(&id).await?;
    let sought = station.sought(&request).await?;
    if sought.is_empty() {
        return Err(Failure::unprocessable("`objects` is empty. Name some, or leave it out to look for all."));
    }
    station.seek_in(&id, sought).await?;
    Ok((StatusCode::ACCEPTED, Json(station.seekings.progress(&id))))
}

/// See how far a mission has been searched
#[utoipa::path(get, path = "/api/v1/missions/{id}/seek", tag = "Objects",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "Of the latest search since the station started, or zeros.", body = SeekProgress),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_seek_progress(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
) -> Result<Json<SeekProgress>, Failure> {
    station.store.mission(&id).await?;
    Ok(Json(station.seekings.progress(&id)))
}

/// Stop searching a mission
#[utoipa::path(delete, path = "/api/v1/missions/{id}/seek", tag = "Objects",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = NO_CONTENT, description = "It has stopped. What it found is kept."),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn stop_seeking(State(station): State<Station>, Path(id): Path<MissionId>) -> Result<StatusCode, Failure> {
    station.store.mission(&id).await?;
    station.seekings.stop(&id);
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum SightingsFormat {
    #[default]
    Json,
    Csv,
    Geojson,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Wanted {
    /// The default is `json`. The others are sent as files.
    #[serde(default)]
    #[param(inline)]
    format: SightingsFormat,
}

/// List a mission's sightings
#[utoipa::path(get, path = "/api/v1/missions/{id}/sightings", tag = "Objects",
    params(("id" = MissionId, Path, description = "The mission."), Until, Wanted),
    responses(
        (status = OK, description = "The sightings, earliest first, the rejected too.",
            content(([Sighting] = "application/json"), ("text/csv"), ("application/geo+json"))),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_sightings(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
    Query(Wanted { format }): Query<Wanted>,
) -> Result<Response, Failure> {
    let name = station.store.mission(&id).await?.name;
    let all = station.store.sightings(&id, until_ms).await?;
    Ok(match format {
        SightingsFormat::Json => Json(all).into_response(),
        SightingsFormat::Csv => {
            small_attachment(to_csv(&all).map_err(Failure::internal)?, &name, "sightings.csv", "text/csv")
        }
        SightingsFormat::Geojson => {
            small_attachment(to_geojson(&all), &name, "sightings.geojson", "application/geo+json")
        }
    })
}

/// Confirm or reject a sighting
#[utoipa::path(patch, path = "/api/v1/missions/{id}/sightings/{sighting}", tag = "Objects",
    params(("id" = MissionId, Path, description = "The mission."), ("sighting" = i64, Path, description = "Its id.")),
    request_body = SightingChange,
    responses(
        (status = OK, description = "The sighting.", body = Sighting),
        (status = NOT_FOUND, description = "There is no such sighting in the mission.", body = ApiError)))]
async fn judge_sighting(
    State(Station { store, .. }): State<Station>,
    Path((id, sighting)): Path<(MissionId, i64)>,
    Json(SightingChange { verdict }): Json<SightingChange>,
) -> Result<Json<Sighting>, Failure> {
    let found = store.sightings(&id, None).await?.into_iter().find(|it| it.id == sighting);
    let found = found.ok_or_else(|| Failure::not_found(format!("There is no sighting {sighting} in mission {id}.")))?;
    store.change_sightings(&id, SightingsChange::Judge { sighting, verdict }).await?;
    Ok(Json(Sighting { verdict, ..found }))
}

/// Get a find's picture
///
/// A sighting's `picture_url` leads here.
#[utoipa::path(get, path = "/api/v1/missions/{id}/finds/{find}/picture", tag = "Objects",
    params(("id" = MissionId, Path, description = "The mission."), ("find" = FindId, Path, description = "The find.")),
    responses(
        (status = OK, description = "The object, cut from the frame.", content(("image/jpeg"))),
        (status = NOT_FOUND, description = "There is no such find in the mission.", body = ApiError)))]
async fn get_find_picture(
    State(station): State<Station>,
    Path((id, find)): Path<(MissionId, FindId)>,
) -> Result<Response, Failure> {
    Ok(lasting_jpeg(station.store.find_picture(&id, &find).await?))
}
