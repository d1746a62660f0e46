//! A base map's tiles, and fetching them ahead.

use axum::{
    extract::State,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use leadline_protocol::{
    BaseMapId,
    api::ApiError,
    base_maps::{TileFetch, TileFetchRequest},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
};
use crate::{Station, layers::TileAddress};

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(base_map_tile)).routes(routes!(fetch_tiles, stop_fetching_tiles))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Fallback {
    /// In place of a missing tile, give the nearest coarser one over it that is at hand.
    or_coarser: Option<bool>,
}

/// Get a base map's tile
///
/// Tiles are Web Mercator XYZ, as they are stored. The header `Tile-Zoom` gives the level of the one that is sent.
#[utoipa::path(get, path = "/api/v1/base-maps/{id}/tiles/{z}/{x}/{y}", tag = "Base maps",
    params(
        ("id" = BaseMapId, Path, description = "The base map."),
        ("z" = u32, Path, description = "The zoom, from 0 to 28.", maximum = 28),
        ("x" = u32, Path, description = "The column, from 180 degrees west."),
        ("y" = u32, Path, description = "The row, from the north."),
        Fallback),
    responses(
        (status = OK, description = "The tile.", content(("image/png"), ("image/jpeg"), ("image/webp"))),
        (status = NO_CONTENT, description = "The base map has nothing there."),
        (status = NOT_FOUND, description = "There is no such base map.", body = ApiError),
        (status = CONFLICT, description = "The base map is not ready.", body = ApiError),
        (status = BAD_GATEWAY, description = "The tile is not kept, and its server did not give it.", body = ApiError)))]
async fn base_map_tile(
    State(station): State<Station>,
    Path((id, z, x, y)): Path<(BaseMapId, String, String, String)>,
    Query(Fallback { or_coarser }): Query<Fallback>,
) -> Result<Response, Failure> {
    let address = TileAddress::parse(&z, &x, &y).map_err(Failure::bad_request)?.numbers();
    let Some((zoom, picture)) = station.base_maps.tile(&id, address, or_coarser.unwrap_or(false)).await? else {
        return Ok((StatusCode::NO_CONTENT, [(header::CACHE_CONTROL, "no-store")]).into_response());
    };
    let caching = match picture.max_age_s {
        seconds @ 1.. if zoom == address[0] => format!("private, max-age={seconds}"),
        _ => "no-store".to_owned(),
    };
    let headers =
        [("content-type", picture.media_type.into()), ("cache-control", caching), ("tile-zoom", zoom.to_string())];
    Ok((headers, picture.bytes).into_response())
}

/// Fetch an area's tiles ahead
///
/// At most 10,000 tiles, at 5 a second. Those that are kept already are passed over. The base map's `server.fetch`
/// follows it.
#[utoipa::path(post, path = "/api/v1/base-maps/{id}/fetch", tag = "Base maps", request_body = TileFetchRequest,
    params(("id" = BaseMapId, Path, description = "A tile URL.")),
    responses(
        (status = ACCEPTED, description = "It has begun.", body = TileFetch),
        (status = NOT_FOUND, description = "There is no such base map.", body = ApiError),
        (status = CONFLICT, description = "The server's terms do not allow it, or it is under way.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The area has too many tiles.", body = ApiError)))]
async fn fetch_tiles(
    State(station): State<Station>,
    Path(id): Path<BaseMapId>,
    Json(request): Json<TileFetchRequest>,
) -> Result<(StatusCode, Json<TileFetch>), Failure> {
    Ok((StatusCode::ACCEPTED, Json(station.base_maps.fetch_ahead(&id, &request)?)))
}

/// Stop fetching ahead
#[utoipa::path(delete, path = "/api/v1/base-maps/{id}/fetch", tag = "Base maps",
    params(("id" = BaseMapId, Path, description = "A tile URL.")),
    responses(
        (status = NO_CONTENT, description = "It has stopped. What it fetched is kept."),
        (status = NOT_FOUND, description = "There is no such base map.", body = ApiError)))]
async fn stop_fetching_tiles(State(station): State<Station>, Path(id): Path<BaseMapId>) -> Result<StatusCode, Failure> {
    station.base_maps.stop_fetching(&id)?;
    Ok(StatusCode::NO_CONTENT)
}
