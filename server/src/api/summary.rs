//! A mission's summary, and how surprising each frame was.

use axum::extract::State;
use leadline_protocol::{
    MissionId,
    api::ApiError,
    habitat::{Summary, SummarySettings, SummaryStep, Surprise},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
    layers::Until,
};
use crate::Station;

const MIN_SIZE: u32 = 2;
const MAX_SIZE: u32 = 64;
const DEFAULT_POINTS: usize = 1000;
const MAX_POINTS: usize = 10_000;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(get_summary))
        .routes(routes!(set_summary_settings))
        .routes(routes!(list_surprises))
        .routes(routes!(summary_history))
}

/// Get the few frames that best stand for a mission
///
/// The answer comes at once. `waiting_frames` says how far behind the log it is.
#[utoipa::path(get, path = "/api/v1/missions/{id}/summary", tag = "Summary",
    params(("id" = MissionId, Path, description = "The mission."), Until),
    responses(
        (status = OK, description = "The summary.", body = Summary),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_summary(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
) -> Result<Json<Summary>, Failure> {
    Ok(Json(station.layers.summary(&id, until_ms).await?))
}

/// Set the size of a mission's summary
///
/// From 2 to 64 frames, or null to let it grow. A change has the summary made again from the first frame.
#[utoipa::path(put, path = "/api/v1/missions/{id}/summary/settings", tag = "Summary",
    params(("id" = MissionId, Path, description = "The mission.")),
    request_body = SummarySettings,
    responses(
        (status = OK, description = "The settings, once they are stored.", body = SummarySettings),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The size is out of range.", body = ApiError)))]
async fn set_summary_settings(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(settings): Json<SummarySettings>,
) -> Result<Json<SummarySettings>, Failure> {
    if let Some(size) = settings.size.filter(|size| !(MIN_SIZE..=MAX_SIZE).contains(size)) {
        let cause = format!("`size` is {size}. It must be from {MIN_SIZE} to {MAX_SIZE}, or null to let it grow.");
        return Err(Failure::unprocessable(cause));
    }
    station.layers.set_summary_settings(&id, settings).await?;
    Ok(Json(settings))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Points {
    /// The most to return. The default is 1000.
    #[param(minimum = 1, maximum = 10_000)]
    limit: Option<usize>,
}

/// List how surprising each frame was
///
/// With more frames than `limit`, the picks are kept, and the most surprising of each stretch of the others.
#[utoipa::path(get, path = "/api/v1/missions/{id}/summary/surprise", tag = "Summary",
    params(("id" = MissionId, Path, description = "The mission."), Until, Points),
    responses(
        (status = OK, description = "In order of time.", body = [Surprise]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_surprises(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
    Query(Points { limit }): Query<Points>,
) -> Result<Json<Vec<Surprise>>, Failure> {
    match limit.unwrap_or(DEFAULT_POINTS) {
        limit @ 1..=MAX_POINTS => Ok(Json(station.layers.surprises(&id, until_ms, limit).await?)),
        limit => Err(Failure::bad_request(format!("`limit` is {limit}. It must be from 1 to {MAX_POINTS}."))),
    }
}

/// List the changes of a mission's summary
#[utoipa::path(get, path = "/api/v1/missions/{id}/summary/history", tag = "Summary",
    params(("id" = MissionId, Path, description = "The mission."), Until),
    responses(
        (status = OK, description = "The summary after each pick, in the order that they were made.", body = [SummaryStep]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn summary_history(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
) -> Result<Json<Vec<SummaryStep>>, Failure> {
    Ok(Json(station.layers.summary_history(&id, until_ms).await?))
}
