//! The links between a mosaic's frames.

use axum::{extract::State, http::StatusCode};
use leadline_protocol::{
    Bounds, MissionId,
    api::ApiError,
    mosaic::{ForcedLink, MosaicLink},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
    paging::checked_limit,
};
use crate::Station;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(list_links, force_link)).routes(routes!(delete_link))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Within {
    /// Give all four sides of a box in degrees, or none for everywhere. `east` may lie past the 180th meridian.
    west: Option<f64>,
    south: Option<f64>,
    east: Option<f64>,
    north: Option<f64>,
    /// Leave out the links of frames that are later than this.
    until_ms: Option<i64>,
    /// The most links to return. The default is 1000.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<u32>,
}

impl Within {
    fn bounds(&self) -> Result<Bounds, Failure> {
        match [self.west, self.south, self.east, self.north] {
            [None, None, None, None] => Ok(Bounds { west: -180.0, south: -90.0, east: 180.0, north: 90.0 }),
            [Some(west), Some(south), Some(east), Some(north)]
                if west <= east && south <= north && (east - west + north - south).is_finite() =>
            {
                Ok(Bounds { west, south: south.clamp(-90.0, 90.0), east, north: north.clamp(-90.0, 90.0) })
            }
            _ => Err(Failure::bad_request(
                "Give all of `west`, `south`, `east` and `north`, or none. `east` must be no less than `west`, and \
                 `north` no less than `south`.",
            )),
        }
    }
}

/// List a mosaic's links
///
/// Those with an end in the box: forced ones first, then rejected, side, along-track and navigation links, and the
/// newest first of each.
#[utoipa::path(get, path = "/api/v1/missions/{id}/mosaic/links", tag = "Mosaic",
    params(("id" = MissionId, Path, description = "The mission."), Within),
    responses(
        (status = OK, description = "The links.", body = [MosaicLink]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn list_links(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(within): Query<Within>,
) -> Result<Json<Vec<MosaicLink>>, Failure> {
    Ok(Json(station.layers.links(&id, within.bounds()?, within.until_ms, checked_limit(within.limit)? as usize).await?))
}

/// Force a link
///
/// Says that two frames show one feature at these points. The mosaic is solved again before the answer comes.
#[utoipa::path(post, path = "/api/v1/missions/{id}/mosaic/links", tag = "Mosaic", request_body = ForcedLink,
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The link.", body = MosaicLink),
        (status = NOT_FOUND, description = "There is no such mission, or no such frame in its mosaic.", body = ApiError),
        (status = CONFLICT, description = "A frame is not registered yet, or the mosaic is refined.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "A point is outside its picture, or a frame is unplaced or named twice.", body = ApiError)))]
async fn force_link(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(link): Json<ForcedLink>,
) -> Result<Json<MosaicLink>, Failure> {
    Ok(Json(station.layers.force_link(&id, link).await?))
}

/// Delete a link
///
/// Rejects the visual and forced links between two frames, given either way round.
#[utoipa::path(delete, path = "/api/v1/missions/{id}/mosaic/links/{from}/{to}", tag = "Mosaic",
    params(
        ("id" = MissionId, Path, description = "The mission."),
        ("from" = i64, Path, description = "One frame's id."),
        ("to" = i64, Path, description = "The other's.")),
    responses(
        (status = NO_CONTENT, description = "The link is out of use."),
        (status = NOT_FOUND, description = "There is no such mission, frame or link.", body = ApiError),
        (status = CONFLICT, description = "A frame is not registered yet, or the mosaic is refined.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "Only navigation links the two.", body = ApiError)))]
async fn delete_link(
    State(station): State<Station>,
    Path((id, from, to)): Path<(MissionId, i64, i64)>,
) -> Result<StatusCode, Failure> {
    station.layers.delete_link(&id, from, to).await?;
    Ok(StatusCode::NO_CONTENT)
}
