//! The calls that plan, start, command and watch a fleet, and that locate a vehicle on an earlier map.

use leadline_protocol::{MissionId, UnixMs, VehicleId, fleet_api::*, places_api::*};
use web_sys::AbortSignal;

use super::{Answer, COMMAND_PATIENCE_MS, get, http::Request, time_query};

/// The station waits for every vehicle to accept its plan before it starts them.
const SEARCH_PATIENCE_MS: u32 = 120_000;

pub async fn plan(request: &FleetPlanRequest, given_up: &AbortSignal) -> Answer<FleetPlan> {
    Request::new("POST", "/fleet/plans".into()).json(request).until(given_up).read().await
}

pub async fn send_search(search: &SearchRequest) -> Answer<FleetCommands> {
    let request = Request::new("POST", "/fleet/searches".into()).json(search);
    request.until(&AbortSignal::timeout_with_u32(SEARCH_PATIENCE_MS)).read().await
}

pub async fn join(mission: &MissionId, vehicle: VehicleId) -> Answer<FleetCommands> {
    Request::new("POST", format!("/missions/{mission}/fleet/join")).json(&JoinRequest { vehicle }).read().await
}

pub async fn command(command: &FleetCommandRequest) -> Answer<FleetCommands> {
    let request = Request::new("POST", "/fleet/commands".into()).json(command);
    request.until(&AbortSignal::timeout_with_u32(COMMAND_PATIENCE_MS)).read().await
}

pub async fn view(mission: &MissionId, until_ms: Option<UnixMs>) -> Answer<FleetView> {
    get(format!("/missions/{mission}/fleet{}", time_query("until_ms", until_ms))).await
}

fn locate_call(method: &str, vehicle: &VehicleId) -> Request {
    Request::new(method, format!("/vehicles/{vehicle}/locate"))
}

pub async fn locate(vehicle: &VehicleId, request: &LocateRequest) -> Answer<Locating> {
    locate_call("POST", vehicle).json(request).read().await
}

pub async fn locating(vehicle: &VehicleId) -> Answer<Option<Locating>> {
    locate_call("GET", vehicle).read_if_there().await
}

pub async fn stop_locating(vehicle: &VehicleId) -> Answer<()> {
    locate_call("DELETE", vehicle).done().await
}
