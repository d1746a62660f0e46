//! The station's REST API, a function for each call that the UI makes.

pub mod base_maps;
pub mod fleet;
pub mod habitat;
pub mod helm;
mod http;
pub mod imports;
pub mod live;
pub mod mosaic;
pub mod objects;
pub mod program;
pub mod range;
pub mod shapes;

pub use http::{Answer, failure};
use http::{ROOT, Request};
use leadline_protocol::{MissionId, Plan, UnixMs, VehicleId, api::*};
use serde::de::DeserializeOwned;
use web_sys::{AbortSignal, Blob, File};

const PAGE_SIZE: usize = 10_000;
const COMMAND_PATIENCE_MS: u32 = 15_000;

async fn get<T: DeserializeOwned>(path: String) -> Answer<T> {
    Request::new("GET", path).read().await
}

/// Every page of a list. `path` ends where a query key can follow.
async fn every_page<T: DeserializeOwned>(path: String, id_of: fn(&T) -> i64) -> Answer<Vec<T>> {
    let mut items = Vec::new();
    loop {
        let after = items.last().map(|last| format!("&after={}", id_of(last))).unwrap_or_default();
        let page: Vec<T> = get(format!("{path}limit={PAGE_SIZE}{after}")).await?;
        let is_last = page.len() < PAGE_SIZE;
        items.extend(page);
        if is_last {
            return Ok(items);
        }
    }
}

pub fn time_query(key: &str, time_ms: Option<UnixMs>) -> String {
    time_ms.map(|time_ms| format!("?{key}={time_ms}")).unwrap_or_default()
}

/// Ends a query that already has a key.
pub fn and_until(until_ms: Option<UnixMs>) -> String {
    time_query("until_ms", until_ms).replace('?', "&")
}

pub fn picture_path(mission: &MissionId, frame: i64) -> String {
    format!("{ROOT}/missions/{mission}/frames/{frame}/picture")
}

pub fn tiles_path(mission: &MissionId, layer: &str) -> String {
    format!("{ROOT}/missions/{mission}/tiles/{layer}")
}

pub async fn send_command(vehicle: &VehicleId, command: &CommandRequest) -> Answer<Command> {
    let request = Request::new("POST", format!("/vehicles/{vehicle}/commands")).json(command);
    request.until(&AbortSignal::timeout_with_u32(COMMAND_PATIENCE_MS)).read().await
}

pub async fn commands(vehicle: &VehicleId, limit: usize) -> Answer<Vec<Command>> {
    get(format!("/vehicles/{vehicle}/commands?limit={limit}")).await
}

pub async fn plan(request: &PlanRequest, given_up: &AbortSignal) -> Answer<Plan> {
    Request::new("POST", "/plans".into()).json(request).until(given_up).read().await
}

pub async fn follow_up(mission: &MissionId, request: &FollowUpRequest) -> Answer<Plan> {
    Request::new("POST", format!("/missions/{mission}/follow-up")).json(request).read().await
}

/// An obstacle bitmap's lower left corner and scale.
#[derive(Clone, Copy)]
pub struct BitmapPlacement {
    pub lat: f64,
    pub lon: f64,
    pub scale_m_px: f64,
}

pub async fn import_area(file: &File, at: BitmapPlacement) -> Answer<ImportedArea> {
    let name = String::from(js_sys::encode_uri_component(&file.name()));
    let placement = format!("&scale_m_px={}&lat={}&lon={}", at.scale_m_px, at.lat, at.lon);
    Request::new("POST", format!("/areas/import?name={name}{placement}")).file(file).read().await
}

pub async fn missions() -> Answer<Vec<Mission>> {
    get("/missions".into()).await
}

pub async fn mission(id: &MissionId) -> Answer<Mission> {
    get(format!("/missions/{id}")).await
}

pub async fn rename_mission(id: &MissionId, name: String) -> Answer<Mission> {
    Request::new("PATCH", format!("/missions/{id}")).json(&MissionChange { name }).read().await
}

pub async fn telemetry(id: &MissionId, every_ms: i64) -> Answer<Vec<TelemetrySample>> {
    every_page(format!("/missions/{id}/telemetry?every_ms={every_ms}&"), |item: &TelemetrySample| item.stamp.id).await
}

pub async fn events(id: &MissionId) -> Answer<Vec<LoggedEvent>> {
    every_page(format!("/missions/{id}/events?"), |item: &LoggedEvent| item.stamp.id).await
}

pub async fn logged_plan(id: &MissionId, plan: i64) -> Answer<LoggedPlan> {
    get(format!("/missions/{id}/plans/{plan}")).await
}

pub async fn snapshots(id: &MissionId, at_ms: Option<UnixMs>) -> Answer<Vec<Snapshot>> {
    get(format!("/missions/{id}/snapshot{}", time_query("at_ms", at_ms))).await
}

pub async fn frame(id: &MissionId, frame: i64) -> Answer<LoggedFrame> {
    get(format!("/missions/{id}/frames/{frame}")).await
}

/// A file that the station makes of a mission, and its name for it. `route` is under the mission's own, with its query.
pub async fn export(id: &MissionId, route: &str, given_up: &AbortSignal) -> Answer<(Blob, Option<String>)> {
    Request::new("GET", format!("/missions/{id}/{route}")).until(given_up).attachment().await
}

pub async fn coverage(id: &MissionId, until_ms: Option<UnixMs>) -> Answer<Coverage> {
    get(format!("/missions/{id}/coverage{}", time_query("until_ms", until_ms))).await
}
