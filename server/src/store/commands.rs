//! Commands and what became of them. A link sends only what it reads here, but for an emergency stop.

use leadline_protocol::{
    Action, CommandId, CommandOutcome, MissionId, UnixMs, VehicleId,
    api::{Command, LiveUpdate, Stamp},
};
use sqlx::{
    Row, Sqlite,
    query::Query,
    sqlite::{SqliteArguments, SqliteRow},
};

use super::{
    Result, Store, StoreError,
    writer::{Batch, Change},
};

/// A query with every column but the body, which can be a whole plan.
macro_rules! with_columns {
    ($before:literal, $after:literal) => {
        sqlx::query(concat!(
            $before,
            " id, vehicle, mission, action, label, sent_ms, expires_ms, status, reason ",
            $after
        ))
    };
}

type CommandQuery<'a> = Query<'a, Sqlite, SqliteArguments>;

pub struct NewCommand {
    pub id: CommandId,
    pub vehicle: VehicleId,
    pub label: &'static str,
    /// The JSON of its [`Action`].
    pub body: String,
    pub sent_ms: UnixMs,
    pub expires_ms: UnixMs,
}

/// A command that is still to be answered.
pub struct FreshCommand {
    /// Rises in the order of sending.
    pub number: i64,
    pub id: CommandId,
    pub action: Action,
    pub sent_ms: UnixMs,
    pub expires_ms: UnixMs,
}

impl Store {
    pub async fn command(&self, id: &CommandId) -> Result<Command> {
        let query = with_columns!("SELECT", "FROM commands WHERE id = ?").bind(id.as_str());
        self.read_commands(query).await?.pop().ok_or_else(|| StoreError::NotFound(format!("command {id}")))
    }

    /// Newest first.
    pub async fn vehicle_commands(&self, vehicle: &VehicleId, limit: u32) -> Result<Vec<Command>> {
        let query = with_columns!("SELECT", "FROM commands WHERE vehicle = ? ORDER BY number DESC LIMIT ?");
        self.read_commands(query.bind(vehicle.as_str()).bind(limit)).await
    }

    /// Oldest first.
    pub async fn mission_commands(&self, mission: &MissionId) -> Result<Vec<Command>> {
        let query = with_columns!("SELECT", "FROM commands WHERE mission = ? ORDER BY number");
        self.read_commands(query.bind(mission.as_str())).await
    }

    async fn read_commands(&self, query: CommandQuery<'_>) -> Result<Vec<Command>> {
        query.fetch_all(&self.readers).await?.iter().map(from_row).collect()
    }

    /// Stores a command unless its id is taken. False if it is taken by a command that says something else.
    pub(crate) async fn add_command(&self, command: NewCommand) -> Result<bool> {
        let is_same = sqlx::query_scalar("SELECT vehicle = ? AND body = ? FROM commands WHERE id = ?");
        let is_same = is_same.bind(command.vehicle.to_string()).bind(command.body.clone()).bind(command.id.to_string());
        self.writer.commit(Change::AddCommand(command)).await?;
        Ok(is_same.fetch_one(&self.readers).await?)
    }

    /// Leaves out a release that an emergency stop has followed, since the stop may have gone ahead of it.
    pub(crate) async fn fresh_commands(
        &self,
        vehicle: &VehicleId,
        after_number: i64,
        now_ms: UnixMs,
    ) -> Result<Vec<FreshCommand>> {
        let query = sqlx::query_as(
            "SELECT number, id, body, sent_ms, expires_ms FROM commands fresh
             WHERE status = 'sent' AND vehicle = ?1 AND number > ?2 AND expires_ms > ?3
             AND NOT (action = 'release_stop' AND EXISTS
                 (SELECT 1 FROM commands WHERE vehicle = ?1 AND number > fresh.number AND action = 'emergency_stop'))
             ORDER BY number",
        );
        let rows: Vec<(i64, String, String, UnixMs, UnixMs)> =
            query.bind(vehicle.as_str()).bind(after_number).bind(now_ms).fetch_all(&self.readers).await?;
        rows.into_iter()
            .map(|(number, id, body, sent_ms, expires_ms)| {
                Ok(FreshCommand {
                    number,
                    id: id.try_into()?,
                    action: serde_json::from_str(&body)?,
                    sent_ms,
                    expires_ms,
                })
            })
            .collect()
    }

    pub(crate) async fn expire_commands(&self, now_ms: UnixMs) -> Result<()> {
        let due = sqlx::query("SELECT 1 FROM commands WHERE status = 'sent' AND expires_ms <= ? LIMIT 1");
        match due.bind(now_ms).fetch_optional(&self.readers).await? {
            Some(_) => self.writer.commit(Change::ExpireCommands { now_ms }).await,
            None => Ok(()),
        }
    }
}

impl Batch<'_> {
    pub(super) async fn add_command(&mut self, command: &NewCommand) -> Result<()> {
        let query = with_columns!(
            "INSERT INTO commands (id, vehicle, mission, action, label, sent_ms, expires_ms, body)
             VALUES (?1, ?2, (SELECT mission FROM vehicles WHERE id = ?2), ?6 ->> 'action', ?3, ?4, ?5, ?6)
             ON CONFLICT DO NOTHING RETURNING",
            ""
        );
        let query = query.bind(command.id.as_str()).bind(command.vehicle.as_str()).bind(command.label);
        self.change_commands(query.bind(command.sent_ms).bind(command.expires_ms).bind(&command.body)).await?;
        // An emergency stop is sent before it is stored, so its answer may be here already.
        let query = with_columns!(
            "UPDATE commands SET status = iif(early.refusal IS NULL, 'accepted', 'refused'), reason = early.refusal
             FROM (SELECT body ->> 'command' AS answered, body ->> 'refusal' AS refusal, vehicle AS sender
                   FROM outcomes ORDER BY id DESC LIMIT 100) early
             WHERE id = ? AND action = 'emergency_stop' AND status = 'sent' AND answered = id AND sender = vehicle
             RETURNING",
            ""
        );
        self.change_commands(query.bind(command.id.as_str())).await
    }

    /// The vehicle's first answer stands, even after expiry. The command moves to the mission in which it was answered,
    /// since a new plan can open one.
    pub(super) async fn settle_command(&mut self, stamp: &Stamp, outcome: &CommandOutcome) -> Result<()> {
        let query = with_columns!(
            "UPDATE commands SET status = iif(?1 IS NULL, 'accepted', 'refused'), reason = ?1, mission = ?2
             WHERE id = ?3 AND vehicle = ?4 AND status IN ('sent', 'expired') RETURNING",
            ""
        );
        let query = query.bind(outcome.refusal.as_deref()).bind(stamp.mission.as_str());
        self.change_commands(query.bind(outcome.command.as_str()).bind(stamp.vehicle.as_str())).await
    }

    pub(super) async fn expire_commands(&mut self, now_ms: UnixMs) -> Result<()> {
        let query = with_columns!(
            "UPDATE commands SET status = 'expired', reason =
                 format('The vehicle did not answer within %g s. Check its link.', (expires_ms - sent_ms) / 1000.0)
             WHERE status = 'sent' AND expires_ms <= ? RETURNING",
            ""
        );
        self.change_commands(query.bind(now_ms)).await
    }

    async fn change_commands(&mut self, query: CommandQuery<'_>) -> Result<()> {
        for row in query.fetch_all(&mut *self.db).await? {
            self.updates.push(LiveUpdate::Command(from_row(&row)?));
        }
        Ok(())
    }
}

fn from_row(row: &SqliteRow) -> Result<Command> {
    Ok(Command {
        id: row.try_get::<&str, _>("id")?.parse()?,
        vehicle: row.try_get::<&str, _>("vehicle")?.parse()?,
        mission: row.try_get::<Option<&str>, _>("mission")?.map(str::parse).transpose()?,
        action: row.try_get("action")?,
        label: row.try_get("label")?,
        sent_ms: row.try_get("sent_ms")?,
        expires_ms: row.try_get("expires_ms")?,
        status: serde_json::from_value(row.try_get::<&str, _>("status")?.into())?,
        reason: row.try_get("reason")?,
    })
}
