//! Listing, adding, renaming and deleting base maps.

use axum::{body::Body, extract::State, http::StatusCode};
use leadline_protocol::{
    BaseMapId,
    api::ApiError,
    base_maps::{BaseMap, BaseMapName, NewBaseMap},
};
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
};
use crate::{Station, base_maps::BaseMapError};

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(list_base_maps, add_base_map)).routes(routes!(upload_base_map)).routes(routes!(
        get_base_map,
        rename_base_map,
        delete_base_map
    ))
}

impl From<BaseMapError> for Failure {
    fn from(error: BaseMapError) -> Self {
        match error {
            BaseMapError::NotFound(_) => Self::not_found(error),
            BaseMapError::Unusable(_) => Self::unprocessable(error),
            BaseMapError::NotNow(_) => Self::new(StatusCode::CONFLICT, error),
            BaseMapError::Upstream(_) => Self::new(StatusCode::BAD_GATEWAY, error),
            BaseMapError::Unwritable(_) => Self::internal(error),
        }
    }
}

/// List the base maps
#[utoipa::path(get, path = "/api/v1/base-maps", tag = "Base maps",
    responses((status = OK, description = "Oldest first.", body = Vec<BaseMap>)))]
async fn list_base_maps(State(station): State<Station>) -> Json<Vec<BaseMap>> {
    Json(station.base_maps.list())
}

/// Add a mission's mosaic or a tile URL
///
/// A mosaic is copied as it stands, and is `preparing` until that is done.
#[utoipa::path(post, path = "/api/v1/base-maps", tag = "Base maps", request_body = NewBaseMap,
    responses(
        (status = CREATED, description = "The new base map.", body = BaseMap),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = CONFLICT, description = "The mission has no frames.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The URL cannot be used.", body = ApiError)))]
async fn add_base_map(
    State(station): State<Station>,
    Json(new): Json<NewBaseMap>,
) -> Result<(StatusCode, Json<BaseMap>), Failure> {
    let added = match new {
        NewBaseMap::TileUrl(url) => station.base_maps.add_url(url).await?,
        NewBaseMap::Mosaic { mission } => {
            station.base_maps.add_mosaic(station.store.mission(&mission).await?, station.layers.clone()).await?
        }
    };
    Ok((StatusCode::CREATED, Json(added)))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Upload {
    /// The file's name, for messages. Without its extension it names the base map.
    name: Option<String>,
}

/// Upload an MBTiles file or a GeoTIFF
///
/// The body is the file, of up to 64 GiB. Raster MBTiles are ready at once. A GeoTIFF is `preparing` while it is tiled.
#[utoipa::path(post, path = "/api/v1/base-maps/files", tag = "Base maps", params(Upload),
    request_body(description = "The file.", content(("application/octet-stream"))),
    responses(
        (status = CREATED, description = "The new base map.", body = BaseMap),
        (status = UNPROCESSABLE_ENTITY, description = "The file cannot be used.", body = ApiError)))]
async fn upload_base_map(
    State(station): State<Station>,
    Query(Upload { name }): Query<Upload>,
    file: Body,
) -> Result<(StatusCode, Json<BaseMap>), Failure> {
    Ok((StatusCode::CREATED, Json(station.base_maps.add_file(name.as_deref().unwrap_or("Chart"), file).await?)))
}

/// Get a base map
#[utoipa::path(get, path = "/api/v1/base-maps/{id}", tag = "Base maps",
    params(("id" = BaseMapId, Path, description = "The base map.")),
    responses(
        (status = OK, description = "The base map, with its progress.", body = BaseMap),
        (status = NOT_FOUND, description = "There is no such base map.", body = ApiError)))]
async fn get_base_map(State(station): State<Station>, Path(id): Path<BaseMapId>) -> Result<Json<BaseMap>, Failure> {
    Ok(Json(station.base_maps.get(&id)?))
}

/// Rename a base map
#[utoipa::path(patch, path = "/api/v1/base-maps/{id}", tag = "Base maps", request_body = BaseMapName,
    params(("id" = BaseMapId, Path, description = "The base map.")),
    responses(
        (status = OK, description = "The base map.", body = BaseMap),
        (status = NOT_FOUND, description = "There is no such base map.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The name is empty or too long.", body = ApiError)))]
async fn rename_base_map(
    State(station): State<Station>,
    Path(id): Path<BaseMapId>,
    Json(BaseMapName { name }): Json<BaseMapName>,
) -> Result<Json<BaseMap>, Failure> {
    Ok(Json(station.base_maps.rename(&id, &name).await?))
}

/// Delete a base map
///
/// Its tiles go from the data folder, and any work on it stops.
#[utoipa::path(delete, path = "/api/v1/base-maps/{id}", tag = "Base maps",
    params(("id" = BaseMapId, Path, description = "The base map.")),
    responses(
        (status = NO_CONTENT, description = "It is gone."),
        (status = NOT_FOUND, description = "There is no such base map.", body = ApiError)))]
async fn delete_base_map(State(station): State<Station>, Path(id): Path<BaseMapId>) -> Result<StatusCode, Failure> {
    station.base_maps.delete(&id).await?;
    Ok(StatusCode::NO_CONTENT)
}
