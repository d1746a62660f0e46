//! A mission's summary and habitat map, as they were last kept.

use futures_util::TryStreamExt;
use leadline_protocol::MissionId;

use super::{
    Result, Store,
    writer::{Batch, Change},
};

const PART_BYTES: usize = 1 << 20;

/// The migration describes the bodies. What is absent is not there yet, or in a change, stays as it was.
#[derive(Default)]
pub(crate) struct KeptScenery {
    pub summary: Option<String>,
    pub habitats: Option<String>,
    pub map: Option<Vec<u8>>,
}

impl Store {
    pub(crate) async fn scenery(&self, mission: &MissionId) -> Result<KeptScenery> {
        let body = |sql: &'static str| sqlx::query_scalar(sql).bind(mission.as_str()).fetch_optional(&self.readers);
        let mut kept = KeptScenery {
            summary: body("SELECT body FROM summaries WHERE mission = ?").await?,
            habitats: body("SELECT body FROM habitat_maps WHERE mission = ?").await?,
            map: None,
        };
        let parts = "SELECT bytes FROM habitat_map_parts WHERE mission = ? ORDER BY part";
        let mut parts = sqlx::query_scalar::<_, Vec<u8>>(parts).bind(mission.as_str()).fetch(&self.readers);
        while let Some(part) = parts.try_next().await? {
            kept.map.get_or_insert_default().extend(part);
        }
        Ok(kept)
    }

    pub(crate) async fn keep_scenery(&self, mission: &MissionId, kept: KeptScenery) -> Result<()> {
        self.writer.commit(Change::Scenery { mission: mission.clone(), kept }).await
    }
}

impl Batch<'_> {
    pub(super) async fn keep_scenery(&mut self, mission: &MissionId, kept: KeptScenery) -> Result<()> {
        let query = |sql: &'static str| sqlx::query(sql).bind(mission.as_str());
        if let Some(body) = kept.summary {
            query("REPLACE INTO summaries VALUES (?, ?)").bind(body).execute(&mut *self.db).await?;
        }
        if let Some(body) = kept.habitats {
            query("REPLACE INTO habitat_maps VALUES (?, ?)").bind(body).execute(&mut *self.db).await?;
        }
        if let Some(map) = kept.map {
            query("DELETE FROM habitat_map_parts WHERE mission = ?").execute(&mut *self.db).await?;
            for (part, bytes) in map.chunks(PART_BYTES).enumerate() {
                let insert = query("INSERT INTO habitat_map_parts VALUES (?, ?, ?)");
                insert.bind(part as i64).bind(bytes).execute(&mut *self.db).await?;
            }
        }
        Ok(())
    }
}
