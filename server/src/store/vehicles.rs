//! Vehicles that have connected at some time.

use leadline_protocol::{
    StreamId, UnixMs, VehicleId, VehicleInfo,
    api::{TelemetrySample, Vehicle},
};
use sqlx::{Row, sqlite::SqliteRow};

use super::{
    Result, Source, Store, StoreError,
    rows::Logged,
    writer::{Batch, Change},
};
use crate::clock::now_ms;

impl Store {
    /// Every vehicle, by id.
    pub async fn vehicles(&self) -> Result<Vec<Vehicle>> {
        self.find_vehicles(None).await
    }

    pub async fn vehicle(&self, id: &VehicleId) -> Result<Vehicle> {
        self.find_vehicles(Some(id)).await?.pop().ok_or_else(|| StoreError::NotFound(format!("vehicle {id}")))
    }

    async fn find_vehicles(&self, id: Option<&VehicleId>) -> Result<Vec<Vehicle>> {
        let query = sqlx::query(
            "SELECT info, heard_ms, vehicles.mission AS current_mission, sample.*
             FROM vehicles LEFT JOIN telemetry sample ON sample.id = vehicles.telemetry
             WHERE vehicles.stream <> '' AND (?1 IS NULL OR vehicles.id = ?1) ORDER BY vehicles.id",
        );
        let rows = query.bind(id.map(VehicleId::as_str)).fetch_all(&self.readers).await?;
        rows.iter().map(|row| self.vehicle_from_row(row)).collect()
    }

    fn vehicle_from_row(&self, row: &SqliteRow) -> Result<Vehicle> {
        let info: VehicleInfo = serde_json::from_str(row.try_get("info")?)?;
        let presence = self.fleet.get(&info.id);
        let stored_age_s = (now_ms() - row.try_get::<UnixMs, _>("heard_ms")?).max(0) as f64 / 1000.0;
        let sample: Option<i64> = row.try_get("id")?;
        Ok(Vehicle {
            info,
            connected: presence.is_some(),
            link: presence.as_ref().map(|presence| presence.link),
            link_age_s: presence.as_ref().map_or(stored_age_s, |link| link.silence().as_millis() as f64 / 1000.0),
            backlog: presence.map_or(0, |link| link.backlog()),
            mission: row.try_get::<Option<&str>, _>("current_mission")?.map(str::parse).transpose()?,
            telemetry: sample.map(|_| TelemetrySample::from_row(row)).transpose()?,
        })
    }

    /// Records a hello, and returns what the connection's records are filed under.
    pub(crate) async fn register(&self, vehicle: &VehicleInfo, stream: &StreamId) -> Result<Source> {
        self.writer.commit(Change::Register { vehicle: vehicle.clone(), stream: stream.clone() }).await?;
        let query = sqlx::query_scalar("SELECT id FROM streams WHERE vehicle = ? AND name = ?");
        let stream_key = query.bind(vehicle.id.as_str()).bind(stream.as_str()).fetch_one(&self.readers).await?;
        Ok(Source { vehicle: vehicle.id.clone(), stream: stream.clone(), stream_key })
    }

    pub(crate) async fn set_last_heard(&self, vehicle: &VehicleId, heard_ms: UnixMs) -> Result<()> {
        self.writer.commit(Change::LastHeard { vehicle: vehicle.clone(), heard_ms }).await
    }
}

impl Batch<'_> {
    pub(super) async fn register(&mut self, vehicle: &VehicleInfo, stream: &StreamId) -> Result<()> {
        // A new stream counts from 1 again.
        sqlx::query(
            "INSERT INTO vehicles (id, info, heard_ms, stream) VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT DO UPDATE SET info = ?2, heard_ms = ?3, stream = ?4,
                 newest_seq = iif(stream = ?4, newest_seq, 0), telemetry_seq = iif(stream = ?4, telemetry_seq, 0)",
        )
        .bind(vehicle.id.as_str())
        .bind(serde_json::to_string(vehicle)?)
        .bind(now_ms())
        .bind(stream.as_str())
        .execute(&mut *self.db)
        .await?;
        let add_stream = sqlx::query("INSERT INTO streams (vehicle, name) VALUES (?, ?) ON CONFLICT DO NOTHING");
        add_stream.bind(vehicle.id.as_str()).bind(stream.as_str()).execute(&mut *self.db).await?;
        Ok(())
    }

    pub(super) async fn set_last_heard(&mut self, vehicle: &VehicleId, heard_ms: UnixMs) -> Result<()> {
        let update = sqlx::query("UPDATE vehicles SET heard_ms = ? WHERE id = ?");
        update.bind(heard_ms).bind(vehicle.as_str()).execute(&mut *self.db).await?;
        Ok(())
    }
}
