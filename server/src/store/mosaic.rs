//! What a mosaic needs beyond the log: joined missions, operators' edits, a refinement and the last corrections.

use leadline_protocol::{LatLon, MissionId, mosaic::ForcedLink};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sqlx::AssertSqlSafe;

use super::{
    Result, Store,
    writer::{Batch, Change},
};
use crate::clock::now_ms;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum LinkEdit {
    Force(ForcedLink),
    Delete { from: i64, to: i64 },
}

impl LinkEdit {
    pub fn frames(self) -> [i64; 2] {
        match self {
            Self::Force(link) => [link.from.frame, link.to.frame],
            Self::Delete { from, to } => [from, to],
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct RefinedFrame {
    pub frame: i64,
    pub corners: [LatLon; 4],
    pub lighting: Vec<f32>,
}

/// A frame, and how many metres east and north of its navigation it lies.
pub(crate) type Correction = (i64, f64, f64);

pub(super) enum MosaicChange {
    Join(Vec<MissionId>),
    Edit(LinkEdit),
    /// Replaces the mission's one row in a table.
    Keep {
        table: &'static str,
        body: Option<String>,
    },
}

/// A list of every frame takes a while to write out or to parse, so call these from a thread that may block.
impl Store {
    pub(crate) async fn joined_missions(&self, mission: &MissionId) -> Result<Vec<MissionId>> {
        let query = sqlx::query_scalar("SELECT joined FROM joined_missions WHERE mission = ? ORDER BY rank");
        let ids: Vec<String> = query.bind(mission.as_str()).fetch_all(&self.readers).await?;
        ids.into_iter().map(|id| Ok(id.try_into()?)).collect()
    }

    pub(crate) async fn set_joined_missions(&self, mission: &MissionId, joined: Vec<MissionId>) -> Result<()> {
        self.change_mosaic(mission, MosaicChange::Join(joined)).await
    }

    /// Oldest first.
    pub(crate) async fn link_edits(&self, mission: &MissionId) -> Result<Vec<LinkEdit>> {
        let query = sqlx::query_scalar("SELECT body FROM link_edits WHERE mission = ? ORDER BY id");
        let bodies: Vec<String> = query.bind(mission.as_str()).fetch_all(&self.readers).await?;
        bodies.iter().map(|body| Ok(serde_json::from_str(body)?)).collect()
    }

    pub(crate) async fn add_link_edit(&self, mission: &MissionId, edit: LinkEdit) -> Result<()> {
        self.change_mosaic(mission, MosaicChange::Edit(edit)).await
    }

    /// Empty when there is none.
    pub(crate) async fn refinement(&self, mission: &MissionId) -> Result<Vec<RefinedFrame>> {
        self.kept("refinements", mission).await
    }

    pub(crate) async fn set_refinement(&self, mission: &MissionId, frames: &[RefinedFrame]) -> Result<()> {
        self.keep("refinements", mission, frames).await
    }

    pub(crate) async fn corrections(&self, mission: &MissionId) -> Result<Vec<Correction>> {
        self.kept("corrections", mission).await
    }

    pub(crate) async fn set_corrections(&self, mission: &MissionId, corrections: &[Correction]) -> Result<()> {
        self.keep("corrections", mission, corrections).await
    }

    async fn kept<T: DeserializeOwned>(&self, table: &'static str, mission: &MissionId) -> Result<Vec<T>> {
        let query = sqlx::query_scalar(AssertSqlSafe(format!("SELECT body FROM {table} WHERE mission = ?")));
        let body: Option<String> = query.bind(mission.as_str()).fetch_optional(&self.readers).await?;
        Ok(body.map(|body| serde_json::from_str(&body)).transpose()?.unwrap_or_default())
    }

    async fn keep<T: Serialize>(&self, table: &'static str, mission: &MissionId, items: &[T]) -> Result<()> {
        let body = (!items.is_empty()).then(|| serde_json::to_string(items)).transpose()?;
        self.change_mosaic(mission, MosaicChange::Keep { table, body }).await
    }

    async fn change_mosaic(&self, mission: &MissionId, change: MosaicChange) -> Result<()> {
        self.writer.commit(Change::Mosaic { mission: mission.clone(), change }).await
    }
}

impl Batch<'_> {
    pub(super) async fn change_mosaic(&mut self, mission: &MissionId, change: MosaicChange) -> Result<()> {
        let query = |sql: String| sqlx::query(AssertSqlSafe(sql)).bind(mission.as_str());
        let clear = |table: &str| query(format!("DELETE FROM {table} WHERE mission = ?"));
        let statements = match change {
            MosaicChange::Join(joined) => vec![
                clear("joined_missions"),
                query("INSERT INTO joined_missions SELECT ?, value, key FROM json_each(?)".into())
                    .bind(serde_json::to_string(&joined)?),
            ],
            MosaicChange::Edit(edit) => vec![
                query("INSERT INTO link_edits (mission, made_ms, body) VALUES (?, ?, ?)".into())
                    .bind(now_ms())
                    .bind(serde_json::to_string(&edit)?),
            ],
            MosaicChange::Keep { table, body: Some(body) } => {
                vec![query(format!("REPLACE INTO {table} VALUES (?, ?)")).bind(body)]
            }
            MosaicChange::Keep { table, body: None } => vec![clear(table)],
        };
        for statement in statements {
            statement.execute(&mut *self.db).await?;
        }
        Ok(())
    }
}
