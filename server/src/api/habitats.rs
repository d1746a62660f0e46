//! A mission's habitat map: its topics, places that are alike, and the map as a file.

use axum::{
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};
use leadline_protocol::{
    LatLon, MissionId,
    api::ApiError,
    habitat::{Habitats, Patch, TopicEdit},
};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    download::attachment,
    error::Failure,
    extract::{Json, Path, Query},
};
use crate::{
    Station,
    layers::{HabitatFile, TOPICS},
};

const DEFAULT_SIMILAR: usize = 12;
const MAX_SIMILAR: usize = 100;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(get_habitats))
        .routes(routes!(edit_topic))
        .routes(routes!(list_similar))
        .routes(routes!(get_patch))
        .routes(routes!(export_habitats))
}

/// The error is a sentence.
pub(super) fn checked_topic(topic: u32) -> Result<u8, String> {
    let known = u8::try_from(topic).ok().filter(|&topic| topic < TOPICS);
    known.ok_or_else(|| format!("There is no topic {topic}. They run from 0 to {}.", TOPICS - 1))
}

/// List the kinds of seabed that a mission has seen
///
/// The answer comes at once. `waiting_frames` says how far behind the log it is.
#[utoipa::path(get, path = "/api/v1/missions/{id}/habitats", tag = "Habitats",
    params(("id" = MissionId, Path, description = "The mission.")),
    responses(
        (status = OK, description = "The topics, with their areas and examples.", body = Habitats),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError)))]
async fn get_habitats(State(station): State<Station>, Path(id): Path<MissionId>) -> Result<Json<Habitats>, Failure> {
    Ok(Json(station.layers.habitats(&id).await?))
}

/// Name, colour or merge a topic
///
/// A name is one line of up to 80 characters. An empty object undoes every edit of the topic.
#[utoipa::path(put, path = "/api/v1/missions/{id}/habitats/topics/{topic}", tag = "Habitats",
    params(("id" = MissionId, Path, description = "The mission."), ("topic" = u8, Path, description = "From 0 to 63.")),
    request_body = TopicEdit,
    responses(
        (status = OK, description = "The topics, once the edit is stored.", body = Habitats),
        (status = NOT_FOUND, description = "There is no such mission or topic.", body = ApiError),
        (status = CONFLICT, description = "There is no map yet.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "A bad name or colour, or a merge that would make a ring.", body = ApiError)))]
async fn edit_topic(
    State(station): State<Station>,
    Path((id, topic)): Path<(MissionId, u32)>,
    Json(edit): Json<TopicEdit>,
) -> Result<Json<Habitats>, Failure> {
    Ok(Json(station.layers.edit_topic(&id, checked_topic(topic).map_err(Failure::not_found)?, edit).await?))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Like {
    /// The latitude of a place on the habitat map.
    lat: f64,
    /// Its longitude.
    lon: f64,
    /// The most to return. The default is 12.
    #[param(minimum = 1, maximum = 100)]
    limit: Option<usize>,
}

/// Find more places like this one
#[utoipa::path(get, path = "/api/v1/missions/{id}/habitats/similar", tag = "Habitats",
    params(("id" = MissionId, Path, description = "The mission."), Like),
    responses(
        (status = OK, description = "The most alike first, each at least 6 cells from the others.", body = [Patch]),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = CONFLICT, description = "There is no map yet.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The map does not cover the place.", body = ApiError)))]
async fn list_similar(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Like { lat, lon, limit }): Query<Like>,
) -> Result<Json<Vec<Patch>>, Failure> {
    if !(lat.abs() <= 90.0 && lon.abs() <= 360.0) {
        return Err(Failure::bad_request(format!("`lat` {lat} and `lon` {lon} are not a place on Earth.")));
    }
    match limit.unwrap_or(DEFAULT_SIMILAR) {
        limit @ 1..=MAX_SIMILAR => Ok(Json(station.layers.similar(&id, LatLon::new(lat, lon), limit).await?)),
        limit => Err(Failure::bad_request(format!("`limit` is {limit}. It must be from 1 to {MAX_SIMILAR}."))),
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Around {
    /// From 0 at the picture's left to 1 at its right.
    x: f32,
    /// From 0 at its top to 1 at its bottom.
    y: f32,
}

/// Get a small picture of part of a frame
#[utoipa::path(get, path = "/api/v1/missions/{id}/frames/{frame}/patch", tag = "Habitats",
    params(("id" = MissionId, Path, description = "The mission."), ("frame" = i64, Path, description = "The frame's id."), Around),
    responses(
        (status = OK, description = "A square round the point, a fifth of the frame's width across, at 128 pixels.", content(("image/jpeg"))),
        (status = NOT_FOUND, description = "There is no such frame in the mission.", body = ApiError),
        (status = CONFLICT, description = "Its picture will not decode.", body = ApiError)))]
async fn get_patch(
    State(station): State<Station>,
    Path((id, frame)): Path<(MissionId, i64)>,
    Query(Around { x, y }): Query<Around>,
) -> Result<Response, Failure> {
    if ![x, y].iter().all(|share| (0.0..=1.0).contains(share)) {
        return Err(Failure::bad_request(format!("`x` is {x} and `y` is {y}. Both must be from 0 to 1.")));
    }
    let patch = station.layers.patch_picture(&id, frame, [x, y]).await?;
    let headers = [(header::CONTENT_TYPE, patch.content_type), (header::CACHE_CONTROL, "private, max-age=86400")];
    Ok((headers, patch.bytes).into_response())
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum FileFormat {
    GeoTiff,
    Csv,
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Table {
    Cells,
    Topics,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Wanted {
    #[param(inline)]
    format: FileFormat,
    /// What a CSV has a row for. The default is `cells`.
    #[param(inline)]
    table: Option<Table>,
}

/// Export a habitat map
///
/// A GeoTIFF is in UTM, with a pixel for each cell whose value is its topic, or 255 for none. The answer begins once
/// the whole file is written, which waits for the map to catch up with the log and for any other export.
#[utoipa::path(get, path = "/api/v1/missions/{id}/habitats/export", tag = "Habitats",
    params(("id" = MissionId, Path, description = "The mission."), Wanted),
    responses(
        (status = OK, description = "The file, as an attachment.", content(("image/tiff"), ("text/csv"))),
        (status = NOT_FOUND, description = "There is no such mission.", body = ApiError),
        (status = CONFLICT, description = "There is no map.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The map spans too much ground for a GeoTIFF.", body = ApiError)))]
async fn export_habitats(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Wanted { format, table }): Query<Wanted>,
) -> Result<Response, Failure> {
    const CSV: &str = "text/csv; charset=utf-8";
    let (file, name, content_type) = match (format, table) {
        (FileFormat::GeoTiff, None) => (HabitatFile::GeoTiff, "habitats.tif", "image/tiff"),
        (FileFormat::GeoTiff, Some(_)) => return Err(Failure::bad_request("`table` goes only with `format=csv`.")),
        (FileFormat::Csv, None | Some(Table::Cells)) => (HabitatFile::CellTable, "habitats.csv", CSV),
        (FileFormat::Csv, Some(Table::Topics)) => (HabitatFile::TopicTable, "topics.csv", CSV),
    };
    attachment(station.layers.export_habitats(&id, file).await?, name, content_type).await
}
