//! Putting a vehicle back on an earlier dive's map.

use axum::{extract::State, http::StatusCode};
use leadline_protocol::{
    VehicleId,
    api::ApiError,
    places_api::{LocateRequest, Locating},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path},
};
use crate::Station;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(start_locating, get_locating, stop_locating))
}

/// Locate a vehicle by its camera
///
/// The station reads a mission's mosaic as a map, then looks for each new frame of the vehicle on it. With
/// `set_position` it sends the first sure fix to the vehicle, and ends. Without, it goes on until it is stopped.
#[utoipa::path(post, path = "/api/v1/vehicles/{id}/locate", tag = "Vehicles",
    params(("id" = VehicleId, Path, description = "The vehicle.")),
    request_body = LocateRequest,
    responses(
        (status = OK, description = "It has begun, in place of any other locating of this vehicle.", body = Locating),
        (status = NOT_FOUND, description = "There is no such vehicle or mission.", body = ApiError),
        (status = CONFLICT, description = "Too many vehicles are being located.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "The mission cannot serve as the map.", body = ApiError)))]
async fn start_locating(
    State(station): State<Station>,
    Path(vehicle): Path<VehicleId>,
    Json(request): Json<LocateRequest>,
) -> Result<Json<Locating>, Failure> {
    Ok(Json(station.locate(&vehicle, request).await?))
}

/// See how locating is going
#[utoipa::path(get, path = "/api/v1/vehicles/{id}/locate", tag = "Vehicles",
    params(("id" = VehicleId, Path, description = "The vehicle.")),
    responses(
        (status = OK, description = "Its stage, and the newest sure fix.", body = Locating),
        (status = NOT_FOUND, description = "The vehicle is not being located.", body = ApiError)))]
async fn get_locating(
    State(station): State<Station>,
    Path(vehicle): Path<VehicleId>,
) -> Result<Json<Locating>, Failure> {
    let none = || Failure::not_found(format!("The vehicle {vehicle} is not being located."));
    Ok(Json(station.locators.status(&vehicle).ok_or_else(none)?))
}

/// Stop locating
///
/// A position that the vehicle has taken stays.
#[utoipa::path(delete, path = "/api/v1/vehicles/{id}/locate", tag = "Vehicles",
    params(("id" = VehicleId, Path, description = "The vehicle.")),
    responses(
        (status = NO_CONTENT, description = "It is not being located."),
        (status = NOT_FOUND, description = "No such vehicle has connected.", body = ApiError)))]
async fn stop_locating(State(station): State<Station>, Path(vehicle): Path<VehicleId>) -> Result<StatusCode, Failure> {
    station.store.vehicle(&vehicle).await?;
    station.locators.stop(&vehicle);
    Ok(StatusCode::NO_CONTENT)
}
