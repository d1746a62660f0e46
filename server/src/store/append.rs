//! Appending a vehicle's records to the log, each exactly once.

use std::sync::Arc;

use axum::body::Bytes;
use leadline_protocol::{
    Entry, Event, MissionId, Record, Severity, StreamId, UnixMs, VehicleId,
    api::{LiveUpdate, LoggedEvent, LoggedFrame, Stamp, TelemetrySample},
    range_api::LoggedScan,
};
use serde::Serialize;
use sqlx::AssertSqlSafe;

use super::{
    Result, Store,
    rows::Logged,
    writer::{Batch, Change},
};
use crate::clock::now_ms;

/// The longest name of a mission.
pub const MISSION_NAME_CHARS: usize = 200;

/// Where records come from.
#[derive(Debug, Clone)]
pub struct Source {
    pub vehicle: VehicleId,
    pub(super) stream: StreamId,
    pub(super) stream_key: i64,
}

/// A numbered message from a vehicle.
pub enum Arrival {
    /// The picture is empty for all but a frame.
    Sound {
        record: Box<Record>,
        picture: Bytes,
    },
    Rejected(Rejected),
}

pub struct Rejected {
    pub seq: u64,
    /// Its mission and time, where those could be read.
    pub place: Option<(MissionId, UnixMs)>,
    pub cause: String,
    pub message: Bytes,
}

impl Arrival {
    pub fn seq(&self) -> u64 {
        match self {
            Self::Sound { record, .. } => record.seq,
            Self::Rejected(rejected) => rejected.seq,
        }
    }
}

impl Rejected {
    pub fn sentence(&self) -> String {
        format!("Record {} was set aside: {}.", self.seq, self.cause.trim_end_matches('.'))
    }
}

impl Store {
    /// Once this returns, every one of the arrivals is in the log, from this call or an earlier one.
    pub(crate) async fn append(&self, source: &Source, arrivals: Arc<Vec<Arrival>>) -> Result<()> {
        self.writer.commit(Change::Append { source: source.clone(), arrivals }).await
    }

    /// Logs an event of the station's own beside the vehicle's newest record, and so on the vehicle's clock. A vehicle
    /// with no record has no mission to log it in.
    pub(crate) async fn raise(&self, vehicle: &VehicleId, event: Event) -> Result<()> {
        self.writer.commit(Change::Raise { vehicle: vehicle.clone(), place: None, event }).await
    }

    /// Logs an event of the station's own with the vehicle, mission and time of a record.
    pub(crate) async fn raise_beside(&self, record: &Stamp, event: Event) -> Result<()> {
        let place = Some((record.mission.clone(), record.time_ms));
        self.writer.commit(Change::Raise { vehicle: record.vehicle.clone(), place, event }).await
    }
}

impl Batch<'_> {
    pub(super) async fn append(&mut self, source: &Source, arrivals: &[Arrival]) -> Result<()> {
        for arrival in arrivals {
            let receipt = sqlx::query("INSERT INTO receipts VALUES (?, ?) ON CONFLICT DO NOTHING");
            let receipt = receipt.bind(source.stream_key).bind(arrival.seq() as i64).execute(&mut *self.db).await?;
            match arrival {
                _ if receipt.rows_affected() == 0 => {}
                Arrival::Sound { record, picture } => self.add_record(source, record, picture).await?,
                Arrival::Rejected(rejected) => self.set_aside(source, rejected).await?,
            }
        }
        Ok(())
    }

    pub(super) async fn add_record(&mut self, source: &Source, record: &Record, picture: &[u8]) -> Result<()> {
        let Record { seq, time_ms, ref mission, ref entry } = *record;
        let stamp = Stamp { id: 0, mission: mission.clone(), vehicle: source.vehicle.clone(), seq: Some(seq), time_ms };
        let stream = Some(source.stream_key);
        let tally = self.tally(mission, &source.vehicle, time_ms).await?;
        let mut sample_id = None;
        match entry {
            Entry::Telemetry(telemetry) => {
                tally.mission.telemetry_count += 1;
                tally.cover(telemetry.position);
                let stamp = self.insert(TelemetrySample::TABLE, stamp, stream, telemetry).await?;
                sample_id = Some(stamp.id);
                self.updates.push(LiveUpdate::Telemetry(TelemetrySample::new(stamp, telemetry.clone())));
            }
            Entry::Frame(frame) => {
                tally.mission.frame_count += 1;
                tally.cover(leadline_planning::seen::footprint(frame).into_iter().flatten().chain(frame.position));
                let stamp = self.insert(LoggedFrame::TABLE, stamp, stream, frame).await?;
                let insert = sqlx::query("INSERT INTO pictures VALUES (?, ?)");
                insert.bind(stamp.id).bind(picture).execute(&mut *self.db).await?;
                self.updates.push(LiveUpdate::Frame(LoggedFrame::new(stamp, frame.clone())));
            }
            Entry::Scan(scan) => {
                tally.cover([scan.position]);
                let stamp = self.insert(LoggedScan::TABLE, stamp, stream, scan).await?;
                self.updates.push(LiveUpdate::Scan(stamp));
            }
            Entry::Event(event) => {
                let stamp = self.insert(LoggedEvent::TABLE, stamp, stream, event).await?;
                self.updates.push(LiveUpdate::Event(LoggedEvent::new(stamp, event.clone())));
            }
            Entry::Plan(plan) => {
                tally.cover(plan.waypoints.iter().map(|waypoint| waypoint.position()));
                tally.cover(plan.area.polygons.iter().flat_map(|polygon| polygon.outline.iter().copied()));
                let stamp = self.insert("plans", stamp, stream, plan).await?;
                let name: String = plan.name.trim().chars().take(MISSION_NAME_CHARS).collect();
                self.name_after_plan(&stamp, &name).await?;
                if let Some(search) = &plan.search {
                    self.add_search(&stamp, search).await?;
                }
                self.updates.push(LiveUpdate::Plan(stamp));
            }
            Entry::Fleet(report) => drop(self.insert("fleet_reports", stamp, stream, report).await?),
            Entry::Allotment(allotment) => self.add_allotment(&stamp, allotment).await?,
            Entry::Find(find) => {
                tally.cover(find.place);
                self.add_find(mission, find).await?;
            }
            Entry::Outcome(outcome) => {
                let stamp = self.insert("outcomes", stamp, stream, outcome).await?;
                self.settle_command(&stamp, outcome).await?;
            }
        }
        self.note_if_newest(source, record, sample_id).await
    }

    async fn note_if_newest(&mut self, source: &Source, record: &Record, sample_id: Option<i64>) -> Result<()> {
        sqlx::query(
            "UPDATE vehicles SET heard_ms = ?1,
                 mission = iif(?2 > newest_seq, ?3, mission),
                 newest_ms = iif(?2 > newest_seq, ?4, newest_ms),
                 newest_seq = max(?2, newest_seq),
                 telemetry = iif(?5 IS NOT NULL AND ?2 > telemetry_seq, ?5, telemetry),
                 telemetry_seq = iif(?5 IS NOT NULL AND ?2 > telemetry_seq, ?2, telemetry_seq)
             WHERE id = ?6 AND stream = ?7",
        )
        .bind(now_ms())
        .bind(record.seq as i64)
        .bind(record.mission.as_str())
        .bind(record.time_ms)
        .bind(sample_id)
        .bind(source.vehicle.as_str())
        .bind(source.stream.as_str())
        .execute(&mut *self.db)
        .await?;
        Ok(())
    }

    async fn set_aside(&mut self, source: &Source, rejected: &Rejected) -> Result<()> {
        sqlx::query(
            "INSERT INTO rejected_records (vehicle, stream, seq, received_ms, cause, message) VALUES (?, ?, ?, ?, ?, ?)",
        )
        .bind(source.vehicle.as_str())
        .bind(source.stream_key)
        .bind(rejected.seq as i64)
        .bind(now_ms())
        .bind(&rejected.cause)
        .bind(&*rejected.message)
        .execute(&mut *self.db)
        .await?;
        let event = Event::new(Severity::Warning, "record_rejected", rejected.sentence());
        self.raise(&source.vehicle, rejected.place.clone(), event).await
    }

    pub(super) async fn raise(
        &mut self,
        vehicle: &VehicleId,
        place: Option<(MissionId, UnixMs)>,
        event: Event,
    ) -> Result<()> {
        let place = match place {
            Some(place) => Some(place),
            None => self.newest_place(vehicle).await?,
        };
        let Some((mission, time_ms)) = place else { return Ok(()) };
        self.tally(&mission, vehicle, time_ms).await?;
        let stamp = Stamp { id: 0, mission, vehicle: vehicle.clone(), seq: None, time_ms };
        let stamp = self.insert(LoggedEvent::TABLE, stamp, None, &event).await?;
        self.updates.push(LiveUpdate::Event(LoggedEvent::new(stamp, event)));
        Ok(())
    }

    async fn newest_place(&mut self, vehicle: &VehicleId) -> Result<Option<(MissionId, UnixMs)>> {
        let query = sqlx::query_as("SELECT mission, newest_ms FROM vehicles WHERE id = ? AND mission IS NOT NULL");
        let row: Option<(String, UnixMs)> = query.bind(vehicle.as_str()).fetch_optional(&mut *self.db).await?;
        row.map(|(mission, time_ms)| Ok((mission.try_into()?, time_ms))).transpose()
    }

    /// Adds a row to one of the log's tables, and returns the stamp with its id filled in.
    async fn insert(
        &mut self,
        table: &'static str,
        stamp: Stamp,
        stream: Option<i64>,
        body: &(impl Serialize + Sync),
    ) -> Result<Stamp> {
        let sql =
            format!("INSERT INTO {table} (mission, vehicle, stream, seq, time_ms, body) VALUES (?, ?, ?, ?, ?, ?)");
        let done = sqlx::query(AssertSqlSafe(sql))
            .bind(stamp.mission.as_str())
            .bind(stamp.vehicle.as_str())
            .bind(stream)
            .bind(stamp.seq.map(|seq| seq as i64))
            .bind(stamp.time_ms)
            .bind(serde_json::to_string(body)?)
            .execute(&mut *self.db)
            .await?;
        Ok(Stamp { id: done.last_insert_rowid(), ..stamp })
    }
}
