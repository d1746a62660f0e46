//! Driving by hand, and the signs that an operator is there. Neither is logged.

use std::time::Duration;

use axum::{extract::State, http::StatusCode};
use leadline_protocol::{
    VehicleId,
    api::{ApiError, Link},
    safety::Stick,
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    error::Failure,
    extract::{Json, Path},
};
use crate::{Station, commands::NO_DRIVING_BY_RADIO};

pub fn routes() -> OpenApiRouter<Station> {
    OpenApiRouter::new().routes(routes!(move_stick)).routes(routes!(attend))
}

/// Move the stick
///
/// It steers a vehicle that has accepted the command `manual`. The thrust stops 0.6 s after the station got the last
/// stick, so send about ten a second. A stick is never queued: a newer one takes its place, and a late one is ignored.
#[utoipa::path(put, path = "/api/v1/vehicles/{id}/stick", tag = "Commands",
    params(("id" = VehicleId, Path, description = "The vehicle.")),
    request_body = Stick,
    responses(
        (status = NO_CONTENT, description = "It is on its way."),
        (status = NOT_FOUND, description = "No such vehicle has connected.", body = ApiError),
        (status = CONFLICT, description = "The vehicle has no link, or only the radio.", body = ApiError),
        (status = UNPROCESSABLE_ENTITY, description = "An axis is out of range.", body = ApiError)))]
async fn move_stick(
    State(station): State<Station>,
    Path(vehicle): Path<VehicleId>,
    Json(stick): Json<Stick>,
) -> Result<StatusCode, Failure> {
    if !stick.is_in_range() {
        return Err(Failure::unprocessable("Each of `ahead`, `turn`, `sideways` and `down` must be from -1 to 1."));
    }
    station.attend();
    let Some(link) = station.fleet.get(&vehicle) else {
        station.store.vehicle(&vehicle).await?;
        return Err(Failure::new(StatusCode::CONFLICT, format!("The vehicle {vehicle} has no link.")));
    };
    if link.link == Link::Radio {
        return Err(Failure::new(StatusCode::CONFLICT, NO_DRIVING_BY_RADIO));
    }
    link.stick.send_replace(Some((stick, link.deadline_ms(Duration::from_millis(Stick::LIFE_MS)))));
    Ok(StatusCode::NO_CONTENT)
}

/// Say that an operator is here
///
/// Call it every 5 s while someone is watching. A command or a stick counts too, but reading does not. Vehicles that
/// hear of no operator for their `operator_gone_s` act on their failsafe.
#[utoipa::path(post, path = "/api/v1/attendance", tag = "Commands",
    responses((status = NO_CONTENT, description = "Every connected vehicle will be told.")))]
async fn attend(State(station): State<Station>) -> StatusCode {
    station.attend();
    StatusCode::NO_CONTENT
}
