//! From rows of the log's tables to the API's types.

use leadline_protocol::{
    Event, Frame, Plan, Scan, Telemetry,
    api::{LoggedEvent, LoggedFrame, LoggedPlan, Stamp, TelemetrySample},
    range_api::LoggedScan,
};
use serde::de::DeserializeOwned;
use sqlx::{Row, sqlite::SqliteRow};

use super::Result;

/// An item of one of the log's tables, which all have one shape.
pub(super) trait Logged: Sized {
    const TABLE: &'static str;
    /// What one item is called in a message.
    const NOUN: &'static str;
    type Body: DeserializeOwned;

    fn new(stamp: Stamp, body: Self::Body) -> Self;

    fn from_row(row: &SqliteRow) -> Result<Self> {
        let stamp = Stamp {
            id: row.try_get("id")?,
            mission: row.try_get::<&str, _>("mission")?.parse()?,
            vehicle: row.try_get::<&str, _>("vehicle")?.parse()?,
            seq: row.try_get("seq")?,
            time_ms: row.try_get("time_ms")?,
        };
        Ok(Self::new(stamp, serde_json::from_str(row.try_get("body")?)?))
    }
}

impl Logged for TelemetrySample {
    const TABLE: &'static str = "telemetry";
    const NOUN: &'static str = "sample";
    type Body = Telemetry;

    fn new(stamp: Stamp, telemetry: Telemetry) -> Self {
        Self { stamp, telemetry }
    }
}

impl Logged for LoggedFrame {
    const TABLE: &'static str = "frames";
    const NOUN: &'static str = "frame";
    type Body = Frame;

    fn new(stamp: Stamp, frame: Frame) -> Self {
        Self {
            footprint: leadline_planning::seen::footprint(&frame),
            picture_url: format!("/api/v1/missions/{}/frames/{}/picture", stamp.mission, stamp.id),
            stamp,
            frame,
        }
    }
}

impl Logged for LoggedScan {
    const TABLE: &'static str = "scans";
    const NOUN: &'static str = "scan";
    type Body = Scan;

    fn new(stamp: Stamp, scan: Scan) -> Self {
        Self { stamp, scan }
    }
}

impl Logged for LoggedEvent {
    const TABLE: &'static str = "events";
    const NOUN: &'static str = "event";
    type Body = Event;

    fn new(stamp: Stamp, event: Event) -> Self {
        Self { stamp, event }
    }
}

impl Logged for LoggedPlan {
    const TABLE: &'static str = "plans";
    const NOUN: &'static str = "plan";
    type Body = Plan;

    fn new(stamp: Stamp, plan: Plan) -> Self {
        Self { stamp, plan }
    }
}
