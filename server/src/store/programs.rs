//! Saved versions of mission programs, and the program that a vehicle last took.

use leadline_protocol::{
    Action, UnixMs, VehicleId,
    program::Program,
    program_api::{ProgramVersion, SavedProgram},
};

use super::{
    Result, Store, StoreError,
    writer::{Batch, Change},
};
use crate::clock::now_ms;

type VersionRow = (String, u32, UnixMs);

fn version_of((name, version, saved_ms): VersionRow) -> ProgramVersion {
    ProgramVersion { name, version, saved_ms }
}

fn missing(name: &str) -> StoreError {
    StoreError::NotFound(format!("saved program {name:?}"))
}

impl Store {
    /// The newest version of each, by name.
    pub async fn programs(&self) -> Result<Vec<ProgramVersion>> {
        let query = "SELECT name, max(version), saved_ms FROM programs GROUP BY name ORDER BY name COLLATE NOCASE";
        Ok(sqlx::query_as(query).fetch_all(&self.readers).await?.into_iter().map(version_of).collect())
    }

    /// Newest first.
    pub async fn program_versions(&self, name: &str) -> Result<Vec<ProgramVersion>> {
        let query = sqlx::query_as("SELECT name, version, saved_ms FROM programs WHERE name = ? ORDER BY version DESC");
        let rows: Vec<VersionRow> = query.bind(name).fetch_all(&self.readers).await?;
        if rows.is_empty() { Err(missing(name)) } else { Ok(rows.into_iter().map(version_of).collect()) }
    }

    /// Without a `version`, the newest.
    pub async fn program(&self, name: &str, version: Option<u32>) -> Result<SavedProgram> {
        let query = sqlx::query_as(
            "SELECT name, version, saved_ms, body FROM programs WHERE name = ?1 AND (?2 IS NULL OR version = ?2)
             ORDER BY version DESC LIMIT 1",
        );
        let row: Option<(String, u32, UnixMs, String)> =
            query.bind(name).bind(version).fetch_optional(&self.readers).await?;
        let (name, version, saved_ms, body) = row.ok_or_else(|| match version {
            Some(version) => StoreError::NotFound(format!("version {version} of the saved program {name:?}")),
            None => missing(name),
        })?;
        Ok(SavedProgram { saved: ProgramVersion { name, version, saved_ms }, program: serde_json::from_str(&body)? })
    }

    /// Adds a version, unless the newest is the same. `body` is the program's JSON.
    pub(crate) async fn save_program(&self, name: &str, body: String) -> Result<ProgramVersion> {
        let change = Change::SaveProgram { name: name.to_owned(), body: body.clone() };
        self.writer.commit(change).await?;
        let query = sqlx::query_as(
            "SELECT name, version, saved_ms FROM programs WHERE name = ? AND body = ? ORDER BY version DESC LIMIT 1",
        );
        query.bind(name).bind(body).fetch_optional(&self.readers).await?.map(version_of).ok_or_else(|| missing(name))
    }

    pub(crate) async fn delete_program(&self, name: &str) -> Result<()> {
        self.program_versions(name).await?;
        self.writer.commit(Change::DeleteProgram { name: name.to_owned() }).await
    }

    /// The last program that the vehicle accepted, unless it has been unloaded since.
    pub async fn vehicle_program(&self, vehicle: &VehicleId) -> Result<Program> {
        let query = sqlx::query_scalar(
            "SELECT body FROM commands WHERE vehicle = ? AND status = 'accepted'
             AND action IN ('load_program', 'unload_program') ORDER BY number DESC LIMIT 1",
        );
        let body: Option<String> = query.bind(vehicle.as_str()).fetch_optional(&self.readers).await?;
        match body.as_deref().map(serde_json::from_str).transpose()? {
            Some(Action::LoadProgram { program }) => Ok(*program),
            _ => Err(StoreError::NotFound(format!("program on the vehicle {vehicle}"))),
        }
    }
}

impl Batch<'_> {
    pub(super) async fn save_program(&mut self, name: &str, body: &str) -> Result<()> {
        let insert = sqlx::query(
            "WITH newest AS (SELECT version, body FROM programs WHERE name = ?1 ORDER BY version DESC LIMIT 1)
             INSERT INTO programs SELECT ?1, 1 + coalesce((SELECT version FROM newest), 0), ?2, ?3
             WHERE ?3 IS NOT (SELECT body FROM newest)",
        );
        insert.bind(name).bind(now_ms()).bind(body).execute(&mut *self.db).await?;
        Ok(())
    }

    pub(super) async fn delete_program(&mut self, name: &str) -> Result<()> {
        sqlx::query("DELETE FROM programs WHERE name = ?").bind(name).execute(&mut *self.db).await?;
        Ok(())
    }
}
