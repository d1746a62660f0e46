//! The library of objects to look for.

use axum::{
    body::Bytes,
    extract::State,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use leadline_protocol::{
    ObjectId,
    api::ApiError,
    objects::SoughtObject,
    objects_api::{Crop, Object, ObjectName},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path},
};
use crate::{Station, random_bits, store::ObjectChange};

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new()
        .routes(routes!(list_objects, add_object))
        .routes(routes!(rename_object, delete_object))
        .routes(routes!(add_view))
        .routes(routes!(add_crop))
        .routes(routes!(get_view, delete_view))
}

/// List the objects
#[utoipa::path(get, path = "/api/v1/objects", tag = "Objects",
    responses((status = OK, description = "The library, oldest first.", body = [Object])))]
async fn list_objects(State(station): State<Station>) -> Result<Json<Vec<Object>>, Failure> {
    Ok(Json(station.store.objects().await?))
}

/// Add an object
///
/// It cannot be sought until it has a view.
#[utoipa::path(post, path = "/api/v1/objects", tag = "Objects",
    request_body = ObjectName,
    responses(
        (status = CREATED, description = "The object.", body = Object),
        (status = UNPROCESSABLE_ENTITY, description = "The name cannot be used, or the library is full.", body = ApiError)))]
async fn add_object(
    State(station): State<Station>,
    Json(ObjectName { name }): Json<ObjectName>,
) -> Result<(StatusCode, Json<Object>), Failure> {
    let object = SoughtObject { id: ObjectId::from_bits(random_bits()), name, views: Vec::new() };
    Ok((StatusCode::CREATED, Json(station.add_object(&object).await?)))
}

/// Rename an object
#[utoipa::path(patch, path = "/api/v1/objects/{id}", tag = "Objects",
    params(("id" = ObjectId, Path, description = "The object.")),
    request_body = ObjectName,
    responses(
        (status = OK, description = "The object.", body = Object),
        (status = NOT_FOUND, description = "There is no such object.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The name cannot be used.", body = ApiError)))]
async fn rename_object(
    State(station): State<Station>,
    Path(id): Path<ObjectId>,
    Json(ObjectName { name }): Json<ObjectName>,
) -> Result<Json<Object>, Failure> {
    Ok(Json(station.rename_object(&id, &name).await?))
}

/// Delete an object
///
/// Its sightings stay, and a vehicle that is looking for it goes on.
#[utoipa::path(delete, path = "/api/v1/objects/{id}", tag = "Objects",
    params(("id" = ObjectId, Path, description = "The object.")),
    responses(
        (status = NO_CONTENT, description = "It is deleted."),
        (status = NOT_FOUND, description = "There is no such object.", body = ApiError)))]
async fn delete_object(State(station): State<Station>, Path(id): Path<ObjectId>) -> Result<StatusCode, Failure> {
    station.store.object(&id).await?;
    station.store.change_object(&id, ObjectChange::Delete).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Upload a view of an object
///
/// All of the picture counts as the object, so crop it closely.
#[utoipa::path(post, path = "/api/v1/objects/{id}/views", tag = "Objects",
    params(("id" = ObjectId, Path, description = "The object.")),
    request_body(description = "The picture.", content(("image/jpeg"), ("image/png"))),
    responses(
        (status = OK, description = "The object, with the new view last.", body = Object),
        (status = NOT_FOUND, description = "There is no such object.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "It is no picture, or too plain to be recognised.", body = ApiError)))]
async fn add_view(
    State(station): State<Station>,
    Path(id): Path<ObjectId>,
    picture: Bytes,
) -> Result<Json<Object>, Failure> {
    Ok(Json(station.add_view(&id, picture.into(), None).await?))
}

/// Cut a view of an object from a frame
#[utoipa::path(post, path = "/api/v1/objects/{id}/crops", tag = "Objects",
    params(("id" = ObjectId, Path, description = "The object.")),
    request_body = Crop,
    responses(
        (status = OK, description = "The object, with the new view last.", body = Object),
        (status = NOT_FOUND, description = "There is no such object or frame.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The crop is outside the frame, or too plain.", body = ApiError)))]
async fn add_crop(
    State(station): State<Station>,
    Path(id): Path<ObjectId>,
    Json(crop): Json<Crop>,
) -> Result<Json<Object>, Failure> {
    let picture = station.store.picture_of_any_mission(crop.frame).await?;
    Ok(Json(station.add_view(&id, picture, Some(crop)).await?))
}

/// Get a view's picture
#[utoipa::path(get, path = "/api/v1/objects/{id}/views/{view}", tag = "Objects",
    params(("id" = ObjectId, Path, description = "The object."), ("view" = i64, Path, description = "The view's id.")),
    responses(
        (status = OK, description = "The picture, as vehicles get it.", content(("image/jpeg"))),
        (status = NOT_FOUND, description = "There is no such view.", body = ApiError)))]
async fn get_view(
    State(station): State<Station>,
    Path((id, view)): Path<(ObjectId, i64)>,
) -> Result<Response, Failure> {
    Ok(lasting_jpeg(station.store.view_picture(&id, view).await?))
}

/// Delete a view
#[utoipa::path(delete, path = "/api/v1/objects/{id}/views/{view}", tag = "Objects",
    params(("id" = ObjectId, Path, description = "The object."), ("view" = i64, Path, description = "The view's id.")),
    responses(
        (status = NO_CONTENT, description = "It is deleted."),
        (status = NOT_FOUND, description = "There is no such view.", body = ApiError)))]
async fn delete_view(
    State(station): State<Station>,
    Path((id, view)): Path<(ObjectId, i64)>,
) -> Result<StatusCode, Failure> {
    station.store.view_picture(&id, view).await?;
    station.store.change_object(&id, ObjectChange::DeleteView(view)).await?;
    Ok(StatusCode::NO_CONTENT)
}

pub(super) fn lasting_jpeg(bytes: Vec<u8>) -> Response {
    ([(header::CONTENT_TYPE, "image/jpeg"), (header::CACHE_CONTROL, "private, max-age=86400")], bytes).into_response()
}
