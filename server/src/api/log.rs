//! What a mission's log holds: telemetry, frames, events and plans.

use std::num::NonZeroU32;

use axum::{
    extract::State,
    http::{Uri, header},
    response::{IntoResponse, Response},
};
use leadline_protocol::{
    MissionId,
    api::{ApiError, LoggedEvent, LoggedFrame, LoggedPlan, TelemetrySample},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
    paging::{self, PageQuery},
};
use crate::Station;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(list_telemetry))
        .routes(routes!(list_frames))
        .routes(routes!(get_frame))
        .routes(routes!(get_picture))
        .routes(routes!(list_events))
        .routes(routes!(list_plans))
        .routes(routes!(get_plan))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Thinning {
    /// Return one sample for each vehicle in each interval of this length, for tracks and plots.
    #[param(value_type = Option<u32>, minimum = 1)]
    every_ms: Option<NonZeroU32>,
}

/// List a mission's telemetry
#[utoipa::path(get, path = "/api/v1/missions/{id}/telemetry", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission."), PageQuery, Thinning),
    responses(
        (status = OK, description = "A page of samples. A full page has a `Link` header to the next.", body = [TelemetrySample]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_telemetry(
    State(Station { store, .. }): State<Station>,
    Path(id): Path<MissionId>,
    Query(page): Query<PageQuery>,
    Query(Thinning { every_ms }): Query<Thinning>,
    uri: Uri,
) -> Result<Response, Failure> {
    let page = page.checked()?;
    store.mission(&id).await?;
    let samples = match every_ms {
        Some(every_ms) => store.thinned_telemetry(&id, &page, every_ms.get()).await?,
        None => store.telemetry(&id, &page).await?,
    };
    Ok(paging::respond(samples, |sample| sample.stamp.id, &page, &uri))
}

/// List a mission's camera frames
#[utoipa::path(get, path = "/api/v1/missions/{id}/frames", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission."), PageQuery),
    responses(
        (status = OK, description = "A page of frames. A full page has a `Link` header to the next.", body = [LoggedFrame]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_frames(
    State(Station { store, .. }): State<Station>,
    Path(id): Path<MissionId>,
    Query(page): Query<PageQuery>,
    uri: Uri,
) -> Result<Response, Failure> {
    let page = page.checked()?;
    store.mission(&id).await?;
    Ok(paging::respond(store.frames(&id, &page).await?, |frame| frame.stamp.id, &page, &uri))
}

/// Get one of a mission's frames
#[utoipa::path(get, path = "/api/v1/missions/{id}/frames/{frame}", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission."), ("frame" = i64, Path, description = "The frame's id.")),
    responses(
        (status = OK, description = "The frame.", body = LoggedFrame),
        (status = NOT_FOUND, description = "There is no such frame in the mission.", body = ApiError)))]
async fn get_frame(
    State(station): State<Station>,
    Path((id, frame)): Path<(MissionId, i64)>,
) -> Result<Json<LoggedFrame>, Failure> {
    Ok(Json(station.store.frame(&id, frame).await?))
}

/// Get a frame's picture
#[utoipa::path(get, path = "/api/v1/missions/{id}/frames/{frame}/picture", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission."), ("frame" = i64, Path, description = "The frame's id.")),
    responses(
        (status = OK, description = "The picture, byte for byte as the vehicle sent it.", content(("image/jpeg"), ("image/png"))),
        (status = NOT_FOUND, description = "There is no such frame in the mission.", body = ApiError)))]
async fn get_picture(
    State(station): State<Station>,
    Path((id, frame)): Path<(MissionId, i64)>,
) -> Result<Response, Failure> {
    let picture = station.store.picture(&id, frame).await?;
    let kind = if picture.starts_with(b"\x89PNG") { "image/png" } else { "image/jpeg" };
    Ok(([(header::CONTENT_TYPE, kind), (header::CACHE_CONTROL, "private, max-age=86400")], picture).into_response())
}

/// List a mission's events
#[utoipa::path(get, path = "/api/v1/missions/{id}/events", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission."), PageQuery),
    responses(
        (status = OK, description = "A page of events. A full page has a `Link` header to the next.", body = [LoggedEvent]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_events(
    State(Station { store, .. }): State<Station>,
    Path(id): Path<MissionId>,
    Query(page): Query<PageQuery>,
    uri: Uri,
) -> Result<Response, Failure> {
    let page = page.checked()?;
    store.mission(&id).await?;
    Ok(paging::respond(store.events(&id, &page).await?, |event| event.stamp.id, &page, &uri))
}

/// List a mission's plans
#[utoipa::path(get, path = "/api/v1/missions/{id}/plans", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The plans that its vehicles took, oldest first.", body = [LoggedPlan]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_plans(
    State(Station { store, .. }): State<Station>,
    Path(id): Path<MissionId>,
) -> Result<Json<Vec<LoggedPlan>>, Failure> {
    store.mission(&id).await?;
    Ok(Json(store.plans(&id).await?))
}

/// Get one of a mission's plans
#[utoipa::path(get, path = "/api/v1/missions/{id}/plans/{plan}", tag = "Mission log",
    params(("id" = MissionId, Path, description = "The mission."), ("plan" = i64, Path, description = "The plan's id.")),
    responses(
        (status = OK, description = "The plan.", body = LoggedPlan),
        (status = NOT_FOUND, description = "There is no such plan in the mission.", body = ApiError)))]
async fn get_plan(
    State(station): State<Station>,
    Path((id, plan)): Path<(MissionId, i64)>,
) -> Result<Json<LoggedPlan>, Failure> {
    Ok(Json(station.store.plan(&id, plan).await?))
}
