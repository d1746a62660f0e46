//! Map tiles, coverage figures and the depth grid.

use axum::{
    extract::State,
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use leadline_protocol::{
    MissionId, UnixMs,
    api::{ApiError, Coverage},
    mosaic::Bathymetry,
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
    habitats::checked_topic,
};
use crate::{
    Station,
    layers::{HabitatLayer, LayerError, TileAddress},
};

const DEFAULT_CELLS: u32 = 256;
const MAX_CELLS: u32 = 1024;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(coverage)).routes(routes!(bathymetry)).routes(routes!(tile))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct Until {
    /// Use only what was logged up to and including this time. The default is everything.
    #[param(value_type = Option<i64>)]
    pub until_ms: Option<UnixMs>,
}

impl From<LayerError> for Failure {
    fn from(error: LayerError) -> Self {
        match error {
            LayerError::Store(error) => error.into(),
            LayerError::Unusable(_) => Self::unprocessable(error),
            LayerError::NotNow(_) => Self::new(StatusCode::CONFLICT, error),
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
    Ok(Json(station.layers.coverage(&id, until_ms).await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Fineness {
    /// The most cells along a side. The default is 256.
    #[param(minimum = 2, maximum = 1024)]
    cells: Option<u32>,
}

/// Get the seabed's depth on a grid
///
/// From each vehicle's depth plus its altitude, at the places that the mosaic gives them.
#[utoipa::path(
    get,
    path = "/api/v1/missions/{id}/bathymetry",
    tag = "Map layers",
    params(("id" = MissionId, Path, description = "The mission."), Fineness),
    responses(
        (status = 200, description = "The grid.", body = Bathymetry),
        (status = 404, description = "No such mission.", body = ApiError),
        (status = 409, description = "The mission has no soundings.", body = ApiError),
    )
)]
async fn bathymetry(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Fineness { cells }): Query<Fineness>,
) -> Result<Json<Bathymetry>, Failure> {
    match cells.unwrap_or(DEFAULT_CELLS) {
        cells @ 2..=MAX_CELLS => Ok(Json(station.layers.bathymetry(&id, cells).await?)),
        cells => Err(Failure::bad_request(format!("`cells` is {cells}. It must be from 2 to {MAX_CELLS}."))),
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Only {
    /// In `habitats`, show only this topic and those merged with it.
    #[param(maximum = 63)]
    topic: Option<u32>,
}

/// Get a map tile
///
/// Tiles are Web Mercator XYZ, 256 pixels a side. In `coverage`, seen ground is green, repeated ground is hatched blue
/// and missed ground is magenta. `bathymetry` runs from yellow at the grid's `shallowest_m` to dark purple at its
/// `deepest_m`. `habitats` has each topic in its colour. `perplexity` runs from a dim blue for usual ground to bright
/// yellow for the most novel. In `occupancy`, free water is a blue wash and obstacles are solid orange.
/// A tile's `ETag` changes only when its content does.
#[utoipa::path(
    get,
    path = "/api/v1/missions/{id}/tiles/{layer}/{z}/{x}/{y}",
    tag = "Map layers",
    params(
        ("id" = MissionId, Path, description = "The mission."),
        ("layer" = String, Path, description = "`mosaic`, `coverage`, `bathymetry`, `habitats`, `perplexity` or `occupancy`."),
        ("z" = u32, Path, description = "The zoom, from 0 to 28.", maximum = 28),
        ("x" = u32, Path, description = "The column, from 180 degrees west."),
        ("y" = u32, Path, description = "The row, from the north."),
        Until,
        Only,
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
    Query(Only { topic }): Query<Only>,
    request: HeaderMap,
) -> Result<Response, Failure> {
    let address = TileAddress::parse(&z, &x, &y).map_err(Failure::bad_request)?;
    let tile = match layer.as_str() {
        "mosaic" => station.layers.mosaic_tile(&id, address, until_ms).await?,
        "coverage" => station.layers.coverage_tile(&id, address, until_ms).await?,
        "bathymetry" => station.layers.bathymetry_tile(&id, address, until_ms).await?,
        "occupancy" => station.layers.occupancy_tile(&id, address, until_ms).await?,
        "habitats" => {
            let only = topic.map(checked_topic).transpose().map_err(Failure::bad_request)?;
            station.layers.habitat_tile(&id, HabitatLayer::Topics { only }, address, until_ms).await?
        }
        "perplexity" => station.layers.habitat_tile(&id, HabitatLayer::Perplexity, address, until_ms).await?,
        _ => {
            let cause = format!(
                "There is no layer {layer:?}. Ask for occupancy, habitats, perplexity, bathymetry, mosaic or coverage."
            );
            return Err(Failure::not_found(cause));
        }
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
