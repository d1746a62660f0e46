//! A mosaic as a file.

use axum::{extract::State, response::Response};
use leadline_protocol::{MissionId, api::ApiError};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    download::attachment,
    error::Failure,
    extract::{Path, Query},
};
use crate::{Station, export::Format};

const MAX_RESOLUTION_M: f64 = 100.0;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(export_mosaic))
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum FileFormat {
    GeoTiff,
    Png,
    MbTiles,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Wanted {
    #[param(inline)]
    format: FileFormat,
    /// The side of a pixel, from a quarter of the camera's to 100 m. The default is the camera's.
    resolution_m: Option<f64>,
}

/// Export a mosaic
///
/// The answer begins once the whole file is written, which waits for registration and for any other export.
#[utoipa::path(get, path = "/api/v1/missions/{id}/mosaic/export", tag = "Mosaic",
    params(("id" = MissionId, Path, description = "The mission."), Wanted),
    responses(
        (status = OK, description = "The file, as an attachment.",
            content(("image/tiff"), ("image/png"), ("application/vnd.sqlite3"))),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = CONFLICT, description = "No frame has a place on the map.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The mosaic cannot be written at this resolution.", body = ApiError)))]
async fn export_mosaic(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Wanted { format, resolution_m }): Query<Wanted>,
) -> Result<Response, Failure> {
    if let Some(asked_m) = resolution_m.filter(|&asked_m| !(asked_m > 0.0 && asked_m <= MAX_RESOLUTION_M)) {
        let cause = format!("`resolution_m` is {asked_m}. It must be above 0 and at most {MAX_RESOLUTION_M}.");
        return Err(Failure::bad_request(cause));
    }
    let (format, name, content_type) = match format {
        FileFormat::GeoTiff => (Format::GeoTiff, "mosaic.tif", "image/tiff"),
        FileFormat::Png => (Format::Png, "mosaic.png", "image/png"),
        FileFormat::MbTiles => (Format::MbTiles, "mosaic.mbtiles", "application/vnd.sqlite3"),
    };
    attachment(station.layers.export(&id, format, resolution_m).await?, name, content_type).await
}
