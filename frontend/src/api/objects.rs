//! The calls for the library of objects, looking for them, and their sightings.

use leadline_protocol::{MissionId, ObjectId, UnixMs, VehicleId, api::Command, objects_api::*};
use web_sys::File;

use super::{Answer, get, http::Request, time_query};

pub async fn list() -> Answer<Vec<Object>> {
    get("/objects".into()).await
}

pub async fn add(name: String) -> Answer<Object> {
    Request::new("POST", "/objects".into()).json(&ObjectName { name }).read().await
}

pub async fn rename(id: &ObjectId, name: String) -> Answer<()> {
    Request::new("PATCH", format!("/objects/{id}")).json(&ObjectName { name }).done().await
}

pub async fn delete(id: &ObjectId) -> Answer<()> {
    Request::new("DELETE", format!("/objects/{id}")).done().await
}

pub async fn add_view(id: &ObjectId, picture: &File) -> Answer<()> {
    Request::new("POST", format!("/objects/{id}/views")).file(picture).done().await
}

pub async fn add_crop(id: &ObjectId, crop: &Crop) -> Answer<()> {
    Request::new("POST", format!("/objects/{id}/crops")).json(crop).done().await
}

pub async fn delete_view(id: &ObjectId, view: i64) -> Answer<()> {
    Request::new("DELETE", format!("/objects/{id}/views/{view}")).done().await
}

pub async fn seek_on_board(vehicle: &VehicleId, request: &SeekRequest) -> Answer<Command> {
    Request::new("POST", format!("/vehicles/{vehicle}/seek")).json(request).read().await
}

pub async fn seek_in(mission: &MissionId, request: &SeekRequest) -> Answer<SeekProgress> {
    Request::new("POST", format!("/missions/{mission}/seek")).json(request).read().await
}

pub async fn seek_progress(mission: &MissionId) -> Answer<SeekProgress> {
    get(format!("/missions/{mission}/seek")).await
}

pub async fn stop_seeking_in(mission: &MissionId) -> Answer<()> {
    Request::new("DELETE", format!("/missions/{mission}/seek")).done().await
}

pub async fn sightings(mission: &MissionId, until_ms: Option<UnixMs>) -> Answer<Vec<Sighting>> {
    get(format!("/missions/{mission}/sightings{}", time_query("until_ms", until_ms))).await
}

pub async fn judge(mission: &MissionId, sighting: i64, verdict: Verdict) -> Answer<()> {
    let request = Request::new("PATCH", format!("/missions/{mission}/sightings/{sighting}"));
    request.json(&SightingChange { verdict }).done().await
}
