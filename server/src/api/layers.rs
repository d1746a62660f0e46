//! Map tiles and coverage figures.

use axum::{
    extract::State,
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use leadline_protocol::{
    MissionId, UnixMs,
    api::{ApiError, Coverage},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
};
use crate::{
    Station,
    layers::{LayerError, TileAddress},
};

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(coverage)).routes(routes!(tile))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Until {
    /// Use only what was logged up to and including this time. The default is everything.
    #[param(value_type = Option<i64>)]
    until_ms: Option<UnixMs>,
}

impl From<LayerError> for Failure {
    fn from(error: LayerError) -> Self {
        match error {
            LayerError::Store(error) => error.into(),
            _ => Self::internal(error),
        }
    }
}

/// Measure the ground that was seen, repeated and missed
#[utoipa::path(
    get,
    path = "/api/v1/missions/{id}/coverage",
    tag = "Map layers",
    params(("id" = MissionId, Path, description = "The mission."), Until),
    responses(
        (status = 200, description = "Areas within the mission's plans.", body = Coverage),
        (status = 404, description = "No such mission.", body = ApiError),
    )
)]
async fn coverage(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Until { until_ms }): Query<Until>,
) -> Result<Json<Coverage>, Failure> {
    Ok(Json(station.layers.coverage(&station.store, &id, until_ms).await?))
}

/// Get a map tile
///
/// Tiles are Web Mercator XYZ, 256 pixels a side. In `coverage`, seen ground is green, repeated ground is hatched blue
/// and missed ground is magenta. A tile's `ETag` changes only when its content does.
#[utoipa::path(
    get,
    path = "/api/v1/missions/{id}/tiles/{layer}/{z}/{x}/{y}",
    tag = "Map layers",
    params(
        ("id" = MissionId, Path, description = "The mission."),
        ("layer" = String, Path, description = "`mosaic` or `coverage`."),
        ("z" = u32, Path, description = "The zoom, from 0 to 28.", maximum = 28),
        ("x" = u32, Path, description = "The column, from 180 degrees west."),
        ("y" = u32, Path, description = "The row, from the north."),
        Until,
    ),
    responses(
        (
            status = 200,
            description = "A PNG, transparent where there is nothing to show. A mosaic tile with no gaps is a JPEG.",
            content(("image/png"), ("image/jpeg")),
        ),
        (status = 304, description = "The tile still has the `ETag` given in `If-None-Match`."),
        (status = 400, description = "No such tile.", body = ApiError),
        (status = 404, description = "No such mission or layer.", body = ApiError),
    )
)]
async fn tile(
    State(station): State<Station>,
    Path((id, layer, z, x, y)): Path<(MissionId, String, String, String, String)>,
    Query(Until { until_ms }): Query<Until>,
    request: HeaderMap,
) -> Result<Response, Failure> {
    let address = TileAddress::parse(&z, &x, &y).map_err(Failure::bad_request)?;
    let tile = match layer.as_str() {
        "mosaic" => station.layers.mosaic_tile(&station.store, &id, address, until_ms).await?,
        "coverage" => station.layers.coverage_tile(&station.store, &id, address, until_ms).await?,
        _ => return Err(Failure::not_found(format!("There is no layer {layer:?}. Ask for mosaic or coverage."))),
    };
    let held = request.get_all(header::IF_NONE_MATCH).iter().filter_map(|list| list.to_str().ok());
    // A proxy that compresses may have marked the tag as weak.
    let unchanged = held.flat_map(|list| list.split(',')).any(|tag| tag.trim().trim_start_matches("W/") == tile.etag);
    // A backlog can change even a tile of the past, so a browser must always ask.
    let caching = [(header::ETAG, tile.etag), (header::CACHE_CONTROL, "private, no-cache".to_owned())];
    Ok(if unchanged {
        (StatusCode::NOT_MODIFIED, caching).into_response()
    } else {
        (caching, [(header::CONTENT_TYPE, tile.content_type)], tile.bytes).into_response()
    })
}
