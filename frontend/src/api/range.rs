//! Range scans, the chart made of them, and coverage against a deadline.

use leadline_protocol::{Area, MissionId, UnixMs, range_api::*};

use super::{Answer, get, time_query};

pub async fn has_scans(id: &MissionId) -> Answer<bool> {
    get::<Vec<LoggedScan>>(format!("/missions/{id}/scans?limit=1")).await.map(|scans| !scans.is_empty())
}

pub async fn chart(id: &MissionId, until_ms: Option<UnixMs>) -> Answer<Area> {
    get(format!("/missions/{id}/chart{}", time_query("until_ms", until_ms))).await
}

pub async fn sweep(id: &MissionId, until_ms: Option<UnixMs>) -> Answer<SweepCurve> {
    get(format!("/missions/{id}/sweep{}", time_query("until_ms", until_ms))).await
}

pub async fn remaining(id: &MissionId, until_ms: Option<UnixMs>) -> Answer<Remaining> {
    get(format!("/missions/{id}/remaining{}", time_query("until_ms", until_ms))).await
}
