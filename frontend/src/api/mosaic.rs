//! The calls for a mission's mosaic and bathymetry. A time limits an answer to what was logged by then.

use leadline_protocol::{Bounds, LatLon, MissionId, UnixMs, mosaic::*};

use super::{Answer, and_until, get, http::Request, time_query};

pub async fn summary(id: &MissionId, until_ms: Option<UnixMs>) -> Answer<Mosaic> {
    get(format!("/missions/{id}/mosaic{}", time_query("until_ms", until_ms))).await
}

pub async fn links(id: &MissionId, view: Bounds, limit: usize, until_ms: Option<UnixMs>) -> Answer<Vec<MosaicLink>> {
    let Bounds { west, south, east, north } = view;
    let query = format!("west={west}&south={south}&east={east}&north={north}&limit={limit}{}", and_until(until_ms));
    get(format!("/missions/{id}/mosaic/links?{query}")).await
}

pub async fn force_link(id: &MissionId, link: &ForcedLink) -> Answer<MosaicLink> {
    Request::new("POST", format!("/missions/{id}/mosaic/links")).json(link).read().await
}

pub async fn delete_link(id: &MissionId, link: &MosaicLink) -> Answer<()> {
    Request::new("DELETE", format!("/missions/{id}/mosaic/links/{}/{}", link.from, link.to)).text().await.map(drop)
}

pub async fn frames(id: &MissionId, at: LatLon, limit: usize, until_ms: Option<UnixMs>) -> Answer<Vec<FrameAtPlace>> {
    get(format!("/missions/{id}/mosaic/frames?lat={}&lon={}&limit={limit}{}", at.lat, at.lon, and_until(until_ms)))
        .await
}

pub async fn unplaced(id: &MissionId, limit: usize) -> Answer<Vec<UnplacedFrame>> {
    get(format!("/missions/{id}/mosaic/unplaced?limit={limit}")).await
}

pub async fn join(id: &MissionId, missions: Vec<MissionId>) -> Answer<()> {
    let request = Request::new("PUT", format!("/missions/{id}/mosaic/joined"));
    request.json(&JoinedMissions { missions }).text().await.map(drop)
}

pub async fn refine(id: &MissionId) -> Answer<()> {
    Request::new("POST", format!("/missions/{id}/mosaic/refinement")).text().await.map(drop)
}

pub async fn undo_refinement(id: &MissionId) -> Answer<()> {
    Request::new("DELETE", format!("/missions/{id}/mosaic/refinement")).text().await.map(drop)
}

pub async fn bathymetry(id: &MissionId) -> Answer<Bathymetry> {
    get(format!("/missions/{id}/bathymetry")).await
}
