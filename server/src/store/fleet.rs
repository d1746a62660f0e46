//! Searches, allotments, and what the vehicles report of one another.

use leadline_protocol::{
    MissionId, Polygon, SearchId, UnixMs, VehicleId,
    api::Stamp,
    fleet::{Allotment, FleetReport, Search},
};

use super::{Result, Store, writer::Batch};

impl Store {
    /// The search that began last by `until_ms`, and the id of the first plan that named it.
    pub(crate) async fn search(&self, mission: &MissionId, until_ms: UnixMs) -> Result<Option<(Search, i64)>> {
        let query = sqlx::query_as(
            "SELECT body, plan FROM searches WHERE mission = ? AND time_ms <= ? ORDER BY time_ms DESC, plan DESC LIMIT 1",
        );
        let row: Option<(String, i64)> =
            query.bind(mission.as_str()).bind(until_ms).fetch_optional(&self.readers).await?;
        row.map(|(body, plan)| Ok((serde_json::from_str(&body)?, plan))).transpose()
    }

    /// A vehicle's last report by `until_ms`, with its time.
    pub(crate) async fn fleet_report(
        &self,
        mission: &MissionId,
        vehicle: &VehicleId,
        until_ms: UnixMs,
    ) -> Result<Option<(UnixMs, FleetReport)>> {
        let query = sqlx::query_as(
            "SELECT time_ms, body FROM fleet_reports WHERE mission = ? AND vehicle = ? AND time_ms <= ?
             ORDER BY time_ms DESC, id DESC LIMIT 1",
        );
        let query = query.bind(mission.as_str()).bind(vehicle.as_str()).bind(until_ms);
        let row: Option<(UnixMs, String)> = query.fetch_optional(&self.readers).await?;
        row.map(|(time_ms, body)| Ok((time_ms, serde_json::from_str(&body)?))).transpose()
    }

    /// From the highest-numbered allotment by `until_ms` that names the vehicle.
    pub(crate) async fn allotted_region(
        &self,
        mission: &MissionId,
        search: &SearchId,
        vehicle: &VehicleId,
        until_ms: UnixMs,
    ) -> Result<Option<Vec<Polygon>>> {
        let query = sqlx::query_scalar(
            "SELECT region FROM allotted_regions WHERE mission = ? AND search = ? AND vehicle = ? AND time_ms <= ?
             ORDER BY number DESC, allotter DESC LIMIT 1",
        );
        let query = query.bind(mission.as_str()).bind(search.as_str()).bind(vehicle.as_str()).bind(until_ms);
        let region: Option<String> = query.fetch_optional(&self.readers).await?;
        Ok(region.as_deref().map(serde_json::from_str).transpose()?)
    }
}

impl Batch<'_> {
    pub(super) async fn add_search(&mut self, plan: &Stamp, search: &Search) -> Result<()> {
        let insert = sqlx::query(
            "INSERT INTO searches VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT DO UPDATE SET plan = ?3, time_ms = ?4, body = ?5 WHERE ?4 < time_ms",
        );
        let insert = insert.bind(plan.mission.as_str()).bind(search.id.as_str()).bind(plan.id).bind(plan.time_ms);
        insert.bind(serde_json::to_string(search)?).execute(&mut *self.db).await?;
        Ok(())
    }

    pub(super) async fn add_allotment(&mut self, stamp: &Stamp, allotment: &Allotment) -> Result<()> {
        for allotted in &allotment.regions {
            sqlx::query(
                "INSERT INTO allotted_regions VALUES (?, ?, ?, ?, ?, ?, ?, ?)
                 ON CONFLICT DO UPDATE SET time_ms = min(time_ms, excluded.time_ms)",
            )
            .bind(stamp.mission.as_str())
            .bind(allotment.search.as_str())
            .bind(allotted.vehicle.as_str())
            .bind(i64::try_from(allotment.number).unwrap_or(i64::MAX))
            .bind(allotment.by.as_str())
            .bind(stamp.time_ms)
            .bind(&allotment.reason)
            .bind(serde_json::to_string(&allotted.region)?)
            .execute(&mut *self.db)
            .await?;
        }
        Ok(())
    }
}
