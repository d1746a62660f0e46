//! Bringing past surveys in as missions.

use std::time::Duration;

use axum::{body::Body, extract::State, http::StatusCode};
use futures_util::StreamExt;
use leadline_protocol::{
    MissionId,
    api::ApiError,
    import_api::{Import, ImportOptions},
};
use serde::Deserialize;
use tokio::{io::AsyncWriteExt, task::spawn_blocking, time::timeout};
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path, Query},
};
use crate::{
    Station,
    import::{Imports, MOST_FILE_BYTES, checked_path},
};

/// An upload that sends nothing for this long is given up.
const UPLOAD_PATIENCE: Duration = Duration::from_secs(60);

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(list_imports, open_import))
        .routes(routes!(get_import, cancel_import))
        .routes(routes!(put_import_file))
        .routes(routes!(start_import))
}

/// List the imports
#[utoipa::path(get, path = "/api/v1/imports", tag = "Imports",
    responses((status = OK, description = "Those under way, and those that ended in the last 15 minutes.", body = [Import])))]
async fn list_imports(State(station): State<Station>) -> Json<Vec<Import>> {
    Json(station.imports.all().iter().map(|job| job.view()).collect())
}

/// Open an import
///
/// Put its files, then start it. One that is left for 15 minutes is deleted.
#[utoipa::path(post, path = "/api/v1/imports", tag = "Imports",
    responses(
        (status = CREATED, description = "The import, with no files.", body = Import),
        (status = TOO_MANY_REQUESTS, description = "16 are unfinished.", body = ApiError)))]
async fn open_import(State(station): State<Station>) -> Result<(StatusCode, Json<Import>), Failure> {
    Ok((StatusCode::CREATED, Json(station.imports.begin()?.view())))
}

/// Get an import's progress and notes
#[utoipa::path(get, path = "/api/v1/imports/{id}", tag = "Imports",
    params(("id" = MissionId, Path, description = "The import.")),
    responses(
        (status = OK, description = "The import.", body = Import),
        (status = NOT_FOUND, description = "There is no such import.", body = ApiError)))]
async fn get_import(State(station): State<Station>, Path(id): Path<MissionId>) -> Result<Json<Import>, Failure> {
    Ok(Json(station.imports.get(&id)?.view()))
}

/// Cancel an import
///
/// Its files, and whatever it has written, are deleted. The mission of one that is done stays.
#[utoipa::path(delete, path = "/api/v1/imports/{id}", tag = "Imports",
    params(("id" = MissionId, Path, description = "The import.")),
    responses(
        (status = NO_CONTENT, description = "It is cancelled."),
        (status = NOT_FOUND, description = "There is no such import.", body = ApiError)))]
async fn cancel_import(State(station): State<Station>, Path(id): Path<MissionId>) -> Result<StatusCode, Failure> {
    station.imports.cancel(station.imports.get(&id)?).await;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Named {
    /// The file's name, with its folders if it has any, such as `dive-4/frames/0001.jpg`.
    path: String,
}

/// Put a file in an import
///
/// A picture, a video, a sensor log or a navigation CSV, of up to 100 GB. It takes the place of any of the same path.
#[utoipa::path(put, path = "/api/v1/imports/{id}/files", tag = "Imports",
    params(("id" = MissionId, Path, description = "The import."), Named),
    request_body(content = String, content_type = "application/octet-stream"),
    responses(
        (status = OK, description = "The import.", body = Import),
        (status = NOT_FOUND, description = "There is no such import.", body = ApiError),
        (status = CONFLICT, description = "It has been started.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The path is unsound, or there are 200,000 files.", body = ApiError),
        (status = INSUFFICIENT_STORAGE, description = "The station's disk is full or failing.", body = ApiError)))]
async fn put_import_file(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Query(Named { path }): Query<Named>,
    body: Body,
) -> Result<Json<Import>, Failure> {
    let (job, name) = (station.imports.get(&id)?, checked_path(&path).map_err(Failure::unprocessable)?);
    job.touch()?;
    let unwritable = |error| Failure::new(StatusCode::INSUFFICIENT_STORAGE, format!("Cannot keep {name}: {error}."));
    let (file, partial) =
        spawn_blocking(move || station.imports.partial_file()).await?.map_err(unwritable)?.into_parts();
    let (mut file, mut chunks, mut bytes) = (tokio::fs::File::from_std(file), body.into_data_stream(), 0);
    let broken = || Failure::bad_request(format!("The upload of {name} broke off."));
    while let Some(chunk) = timeout(UPLOAD_PATIENCE, chunks.next()).await.map_err(|_| broken())? {
        let chunk = chunk.map_err(|_| broken())?;
        bytes += chunk.len() as u64;
        if bytes > MOST_FILE_BYTES {
            let cause = format!("{name} is over the limit of {} GB.", MOST_FILE_BYTES / 1_000_000_000);
            return Err(Failure::new(StatusCode::PAYLOAD_TOO_LARGE, cause));
        }
        job.touch()?;
        file.write_all(&chunk).await.map_err(unwritable)?;
    }
    file.flush().await.map_err(unwritable)?;
    drop(file);
    spawn_blocking(move || job.take(name, partial, bytes).map(|()| Json(job.view()))).await?
}

/// Start an import
///
/// It runs in the background, after any that were started before it. Its mission appears when it is done.
#[utoipa::path(post, path = "/api/v1/imports/{id}/start", tag = "Imports",
    params(("id" = MissionId, Path, description = "The import.")),
    request_body = ImportOptions,
    responses(
        (status = ACCEPTED, description = "The import.", body = Import),
        (status = NOT_FOUND, description = "There is no such import.", body = ApiError),
        (status = CONFLICT, description = "It has been started.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "It has no files, or an option is unsound. It stays open.", body = ApiError)))]
async fn start_import(
    State(station): State<Station>,
    Path(id): Path<MissionId>,
    Json(options): Json<ImportOptions>,
) -> Result<(StatusCode, Json<Import>), Failure> {
    let job = station.imports.get(&id)?;
    Imports::start(&station, job.clone(), options)?;
    Ok((StatusCode::ACCEPTED, Json(job.view())))
}
