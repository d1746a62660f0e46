//! Reads for work that follows the log: records in the order of commit, and frames by their id alone.

use leadline_protocol::{
    MissionId, UnixMs,
    api::{LoggedFrame, LoggedPlan, TelemetrySample},
    range_api::LoggedScan,
};

use super::{Result, Store, StoreError, rows::Logged};

impl Store {
    /// This walks the table by id until it has `limit` samples, so ask for no more than the mission's count says
    /// there are.
    pub async fn telemetry_after(
        &self,
        mission: &MissionId,
        after_id: i64,
        limit: u32,
    ) -> Result<Vec<TelemetrySample>> {
        let query = sqlx::query(
            "SELECT * FROM telemetry WHERE +mission = ?1
             AND id > CASE ?2 WHEN 0 THEN (SELECT min(+id) - 1 FROM telemetry WHERE mission = ?1) ELSE ?2 END
             ORDER BY id LIMIT ?3",
        );
        let rows = query.bind(mission.as_str()).bind(after_id).bind(limit).fetch_all(&self.readers).await?;
        rows.iter().map(TelemetrySample::from_row).collect()
    }

    pub(crate) async fn frame_of_any_mission(&self, id: i64) -> Result<LoggedFrame> {
        let row = sqlx::query("SELECT * FROM frames WHERE id = ?").bind(id).fetch_optional(&self.readers).await?;
        LoggedFrame::from_row(&row.ok_or_else(|| StoreError::NotFound(format!("frame {id}")))?)
    }

    pub(crate) async fn picture_of_any_mission(&self, frame: i64) -> Result<Vec<u8>> {
        let query = sqlx::query_scalar("SELECT bytes FROM pictures WHERE frame = ?").bind(frame);
        query.fetch_optional(&self.readers).await?.ok_or_else(|| StoreError::NotFound(format!("frame {frame}")))
    }

    /// The id and time of each of a mission's later scans.
    pub(crate) async fn scan_times_after(&self, mission: &MissionId, after_id: i64) -> Result<Vec<(i64, UnixMs)>> {
        let query = sqlx::query_as("SELECT id, time_ms FROM scans WHERE mission = ? AND id > ? ORDER BY id");
        Ok(query.bind(mission.as_str()).bind(after_id).fetch_all(&self.readers).await?)
    }

    pub(crate) async fn scans_by_id(&self, ids: &[i64]) -> Result<Vec<LoggedScan>> {
        let query = sqlx::query("SELECT * FROM scans WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id");
        let rows = query.bind(serde_json::to_string(ids)?).fetch_all(&self.readers).await?;
        rows.iter().map(LoggedScan::from_row).collect()
    }

    /// The mission's next plan.
    pub async fn plan_after(&self, mission: &MissionId, after_id: i64) -> Result<Option<LoggedPlan>> {
        let query =
            sqlx::query("SELECT * FROM plans WHERE id = (SELECT min(id) FROM plans WHERE mission = ? AND id > ?)");
        let row = query.bind(mission.as_str()).bind(after_id).fetch_optional(&self.readers).await?;
        row.as_ref().map(LoggedPlan::from_row).transpose()
    }
}
