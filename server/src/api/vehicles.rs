//! Vehicles.

use axum::extract::State;
use leadline_protocol::{
    VehicleId,
    api::{ApiError, Vehicle},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path},
};
use crate::Station;

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(list_vehicles)).routes(routes!(get_vehicle))
}

/// List the vehicles
///
/// Every vehicle that has ever connected to this station, by id.
#[utoipa::path(get, path = "/api/v1/vehicles", tag = "Vehicles",
    responses((status = OK, description = "The vehicles.", body = [Vehicle])))]
async fn list_vehicles(State(station): State<Station>) -> Result<Json<Vec<Vehicle>>, Failure> {
    Ok(Json(station.store.vehicles().await?))
}

/// Get a vehicle
#[utoipa::path(get, path = "/api/v1/vehicles/{id}", tag = "Vehicles",
    params(("id" = VehicleId, Path, description = "The vehicle.")),
    responses(
        (status = OK, description = "The vehicle, with its link and its newest telemetry.", body = Vehicle),
        (status = NOT_FOUND, description = "No such vehicle has connected.", body = ApiError)))]
async fn get_vehicle(State(station): State<Station>, Path(id): Path<VehicleId>) -> Result<Json<Vehicle>, Failure> {
    Ok(Json(station.store.vehicle(&id).await?))
}
