//! A mosaic as a file.

use axum::{
    body::Body,
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};
use leadline_protocol::{MissionId, api::ApiError};
use serde::Deserialize;
use tokio::io::AsyncReadExt;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Path, Query},
};
use crate::{Station, export::Format};

const CHUNK_BYTES: usize = 256 << 10;
const MAX_RESOLUTION_M: f64 = 100.0;
const MAX_FILE_STEM_CHARS: usize = 80;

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
    let (format, extension, content_type) = match format {
        FileFormat::GeoTiff => (Format::GeoTiff, "tif", "image/tiff"),
        FileFormat::Png => (Format::Png, "png", "image/png"),
        FileFormat::MbTiles => (Format::MbTiles, "mbtiles", "application/vnd.sqlite3"),
    };
    let exported = station.layers.export(&id, format, resolution_m).await?;
    let unreadable = |error| Failure::internal(format!("The export could not be read back: {error}."));
    let file = tokio::fs::File::open(&exported.path).await.map_err(unreadable)?;
    let headers = [
        (header::CONTENT_TYPE, content_type.to_owned()),
        (header::CONTENT_LENGTH, file.metadata().await.map_err(unreadable)?.len().to_string()),
        (
            header::CONTENT_DISPOSITION,
            format!("attachment; filename=\"{}.{extension}\"", file_stem(&exported.mission_name)),
        ),
    ];
    let chunks = futures_util::stream::try_unfold((file, exported), |(mut file, exported)| async move {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        let read = file.read_buf(&mut chunk).await?;
        Ok::<_, std::io::Error>((read > 0).then_some((chunk, (file, exported))))
    });
    Ok((headers, Body::from_stream(chunks)).into_response())
}

/// Only what is safe in a header and in any file system.
fn file_stem(mission_name: &str) -> String {
    let name: String = mission_name.chars().take(MAX_FILE_STEM_CHARS).collect();
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.chain(["mosaic"]).collect::<Vec<_>>().join("-")
}
