//! The calls for a mission's summary and habitat map. A time limits an answer to what was logged by then.

use leadline_protocol::{LatLon, MissionId, UnixMs, habitat::*};

use super::{Answer, and_until, get, http::Request, time_query};

pub async fn summary(id: &MissionId, until_ms: Option<UnixMs>) -> Answer<Summary> {
    get(format!("/missions/{id}/summary{}", time_query("until_ms", until_ms))).await
}

pub async fn set_summary(id: &MissionId, settings: SummarySettings) -> Answer<SummarySettings> {
    Request::new("PUT", format!("/missions/{id}/summary/settings")).json(&settings).read().await
}

pub async fn surprise(id: &MissionId, limit: usize, until_ms: Option<UnixMs>) -> Answer<Vec<Surprise>> {
    get(format!("/missions/{id}/summary/surprise?limit={limit}{}", and_until(until_ms))).await
}

pub async fn history(id: &MissionId, until_ms: Option<UnixMs>) -> Answer<Vec<SummaryStep>> {
    get(format!("/missions/{id}/summary/history{}", time_query("until_ms", until_ms))).await
}

pub async fn habitats(id: &MissionId) -> Answer<Habitats> {
    get(format!("/missions/{id}/habitats")).await
}

pub async fn edit_topic(id: &MissionId, topic: u8, edit: &TopicEdit) -> Answer<Habitats> {
    Request::new("PUT", format!("/missions/{id}/habitats/topics/{topic}")).json(edit).read().await
}

pub async fn similar(id: &MissionId, to: LatLon, limit: usize) -> Answer<Vec<Patch>> {
    get(format!("/missions/{id}/habitats/similar?lat={}&lon={}&limit={limit}", to.lat, to.lon)).await
}
