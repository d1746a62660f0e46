//! A mission's mosaic: how it stands, its frames, its dives and its refinement.

use axum::{extract::State, http::StatusCode};
use leadline_protocol::{
    LatLon, MissionId,
    api::ApiError,
    mosaic::{FrameAtPlace, JoinedMissions, Mosaic, UnplacedFrame},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
    layers::Until,
    paging::checked_limit,
};
use crate::Station;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(get_mosaic))
        .routes(routes!(list_frames_at_place))
        .routes(routes!(list_unplaced_frames))
        .routes(routes!(join_missions))
        .routes(routes!(start_refinement, drop_refinement))
}

/// See how a mosaic stands
///
/// A live mission is registered as its frames come, and a past one from when it is first asked for. It has caught up
/// when `waiting_frames` is 0.
#[utoipa::path(get, path = "/api/v1/missions/{id}/mosaic", tag = "Mosaic",
    params(("id" = MissionId, Path, description = "The mission."), Until),
    responses(
        (status = OK, description = "The mosaic.", body = Mosaic),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_mosaic(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
) -> Result<Json<Mosaic>, Failure> {
    Ok(Json(station.layers.mosaic(&id, until_ms).await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Place {
    lat: f64,
    lon: f64,
    /// Leave out frames that are later than this.
    until_ms: Option<i64>,
    /// The most frames to return. The default is 20.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<u32>,
}

/// List the frames that show a place
#[utoipa::path(get, path = "/api/v1/missions/{id}/mosaic/frames", tag = "Mosaic",
    params(("id" = MissionId, Path, description = "The mission."), Place),
    responses(
        (status = OK, description = "The frames, those with the place nearest their middle first.", body = [FrameAtPlace]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_frames_at_place(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Place { lat, lon, until_ms, limit }): Query<Place>,
) -> Result<Json<Vec<FrameAtPlace>>, Failure> {
    let (place, limit) = (LatLon::new(lat, lon), checked_limit(limit.or(Some(20)))?);
    if !place.is_on_earth() {
        return Err(Failure::bad_request(format!("`lat` {lat} and `lon` {lon} are not a place on Earth.")));
    }
    Ok(Json(station.layers.frames_at(&id, place, until_ms, limit as usize).await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Stretch {
    /// The most frames to return. The default is 1000.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<u32>,
    /// The id of the last frame of the page before.
    after: Option<i64>,
}

/// List the frames that have no place on the map
#[utoipa::path(get, path = "/api/v1/missions/{id}/mosaic/unplaced", tag = "Mosaic",
    params(("id" = MissionId, Path, description = "The mission."), Stretch),
    responses(
        (status = OK, description = "The frames in order of id, each with the reason.", body = [UnplacedFrame]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_unplaced_frames(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Stretch { limit, after }): Query<Stretch>,
) -> Result<Json<Vec<UnplacedFrame>>, Failure> {
    Ok(Json(station.layers.unplaced(&id, after.unwrap_or(0), checked_limit(limit)? as usize).await?))
}

/// Join other missions to a mosaic
///
/// Their frames become further dives of this mission's mosaic. The list replaces the one before, so an empty one parts
/// them again. Their own mosaics do not change.
#[utoipa::path(put, path = "/api/v1/missions/{id}/mosaic/joined", tag = "Mosaic", request_body = JoinedMissions,
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The mosaic, with the new frames waiting to be registered.", body = Mosaic),
        (status = NOT_FOUND, description = "One of the missions does not exist.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The mission itself, one over 10 km away, or more than 32.", body = ApiError)))]
async fn join_missions(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(JoinedMissions { missions }): Json<JoinedMissions>,
) -> Result<Json<Mosaic>, Failure> {
    Ok(Json(station.layers.join(&id, missions).await?))
}

/// Refine a mosaic
///
/// It runs in the background, after any other mission's. Follow it in the mosaic's `refinement`.
#[utoipa::path(post, path = "/api/v1/missions/{id}/mosaic/refinement", tag = "Mosaic",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = ACCEPTED, description = "The refinement has begun, or was already under way.", body = Mosaic),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = CONFLICT, description = "No frame has a place on the map.", body = ApiError)))]
async fn start_refinement(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
) -> Result<(StatusCode, Json<Mosaic>), Failure> {
    Ok((StatusCode::ACCEPTED, Json(station.layers.start_refinement(&id).await?)))
}

/// Cancel or discard a refinement
///
/// Cancels the one that is under way. With none under way, goes back to the live placement.
#[utoipa::path(delete, path = "/api/v1/missions/{id}/mosaic/refinement", tag = "Mosaic",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The mosaic.", body = Mosaic),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn drop_refinement(State(station): State<Station>, Path(id): Path<MissionId>) -> Result<Json<Mosaic>, Failure> {
    Ok(Json(station.layers.drop_refinement(&id).await?))
}
