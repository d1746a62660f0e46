//! Telemetry and plans in the order of commit, for work that follows the log.

use leadline_protocol::{
    MissionId,
    api::{LoggedPlan, TelemetrySample},
};

use super::{Result, Store, rows::Logged};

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

    /// The mission's next plan.
    pub async fn plan_after(&self, mission: &MissionId, after_id: i64) -> Result<Option<LoggedPlan>> {
        let query =
            sqlx::query("SELECT * FROM plans WHERE id = (SELECT min(id) FROM plans WHERE mission = ? AND id > ?)");
        let row = query.bind(mission.as_str()).bind(after_id).fetch_optional(&self.readers).await?;
        row.as_ref().map(LoggedPlan::from_row).transpose()
    }
}
