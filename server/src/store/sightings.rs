//! Finds, merged by place into sightings. A find joins its sighting as it is stored, so a verdict stays put.

use base64::{Engine, engine::general_purpose::STANDARD};
use leadline_agent::seeker::separation;
use leadline_protocol::{
    FindId, MissionId, UnixMs, VehicleId,
    api::LiveUpdate,
    objects::Find,
    objects_api::{Sighting, Verdict},
};

use super::{
    Result, Store, StoreError,
    writer::{Batch, Change},
};

pub(crate) enum SightingsChange {
    Add(Vec<Find>),
    Judge { sighting: i64, verdict: Verdict },
}

/// A find's sighting and verdict, its object's name in the library, its frame, and its body.
type FindRow = (i64, String, Option<String>, Option<i64>, String);

impl Store {
    /// As they stood at `until_ms`, but with today's verdicts. The earliest come first.
    pub async fn sightings(&self, mission: &MissionId, until_ms: Option<UnixMs>) -> Result<Vec<Sighting>> {
        let query = sqlx::query_as(
            "SELECT sighting, verdict, (SELECT name FROM objects WHERE objects.id = object),
                 (SELECT min(frames.id) FROM frames
                  WHERE frames.mission = ?1 AND frames.vehicle = finds.vehicle AND frames.time_ms = finds.time_ms),
                 body
             FROM finds JOIN sightings ON sightings.id = sighting
             WHERE finds.mission = ?1 AND time_ms <= ?2 ORDER BY sighting, time_ms",
        );
        let query = query.bind(mission.as_str()).bind(until_ms.unwrap_or(UnixMs::MAX));
        let rows: Vec<FindRow> = query.fetch_all(&self.readers).await?;
        let mut sightings: Vec<Sighting> =
            rows.chunk_by(|a, b| a.0 == b.0).map(|rows| merged(mission, rows)).collect::<Result<_>>()?;
        sightings.sort_by_key(|sighting| (sighting.time_ms, sighting.id));
        Ok(sightings)
    }

    pub(crate) async fn find_picture(&self, mission: &MissionId, find: &FindId) -> Result<Vec<u8>> {
        let query = sqlx::query_scalar("SELECT thumbnail FROM finds WHERE mission = ? AND id = ? AND thumbnail <> x''");
        let picture = query.bind(mission.as_str()).bind(find.as_str()).fetch_optional(&self.readers).await?;
        picture.ok_or_else(|| StoreError::NotFound(format!("picture of find {find} in mission {mission}")))
    }

    pub(crate) async fn change_sightings(&self, mission: &MissionId, change: SightingsChange) -> Result<()> {
        self.writer.commit(Change::Sightings { mission: mission.clone(), change }).await
    }
}

/// Of one sighting's rows, in order of time.
fn merged(mission: &MissionId, rows: &[FindRow]) -> Result<Sighting> {
    let finds = rows.iter().map(|row| serde_json::from_str(&row.4)).collect::<Result<Vec<Find>, _>>()?;
    let index = (0..finds.len()).max_by_key(|&index| finds[index].matches).unwrap_or(0);
    let ((id, verdict, name, frame, _), best) = (&rows[index], &finds[index]);
    let mut vehicles: Vec<VehicleId> = finds.iter().map(|find| find.by.clone()).collect();
    vehicles.sort();
    vehicles.dedup();
    Ok(Sighting {
        id: *id,
        object: best.object.clone(),
        object_name: name.as_ref().unwrap_or(&best.object_name).clone(),
        place: best.place.or_else(|| finds.iter().find_map(|find| find.place)),
        time_ms: finds[0].time_ms,
        vehicles,
        finds: finds.len() as u32,
        matches: best.matches,
        picture_url: format!("/api/v1/missions/{mission}/finds/{}/picture", best.id),
        frame: *frame,
        verdict: serde_json::from_str(verdict)?,
    })
}

impl Batch<'_> {
    pub(super) async fn change_sightings(&mut self, mission: &MissionId, change: SightingsChange) -> Result<()> {
        match change {
            SightingsChange::Add(finds) => {
                for find in &finds {
                    self.add_find(mission, find).await?;
                }
            }
            SightingsChange::Judge { sighting, verdict } => {
                let update = sqlx::query("UPDATE sightings SET verdict = ? WHERE id = ? AND mission = ?");
                let update = update.bind(serde_json::to_string(&verdict)?).bind(sighting).bind(mission.as_str());
                update.execute(&mut *self.db).await?;
                self.updates.push(LiveUpdate::Sightings(mission.clone()));
            }
        }
        Ok(())
    }

    pub(super) async fn add_find(&mut self, mission: &MissionId, find: &Find) -> Result<()> {
        let query = |sql: &'static str| sqlx::query(sql).bind(mission.as_str());
        let known = query("SELECT 1 FROM finds WHERE mission = ? AND id = ?").bind(find.id.as_str());
        if known.fetch_optional(&mut *self.db).await?.is_some() {
            return Ok(());
        }
        let body = serde_json::to_string(&Find { thumbnail: String::new(), ..find.clone() })?;
        let sighting = match self.nearest_sighting(mission, find).await? {
            Some(sighting) => sighting,
            None => {
                let insert = query("INSERT INTO sightings (mission, object, anchor) VALUES (?, ?, ?)");
                insert.bind(find.object.as_str()).bind(&body).execute(&mut *self.db).await?.last_insert_rowid()
            }
        };
        query("INSERT INTO finds VALUES (?, ?, ?, ?, ?, ?, ?)")
            .bind(find.id.as_str())
            .bind(sighting)
            .bind(find.by.as_str())
            .bind(find.time_ms)
            .bind(body)
            .bind(STANDARD.decode(&find.thumbnail).unwrap_or_default())
            .execute(&mut *self.db)
            .await?;
        self.updates.push(LiveUpdate::Sightings(mission.clone()));
        Ok(())
    }

    async fn nearest_sighting(&mut self, mission: &MissionId, find: &Find) -> Result<Option<i64>> {
        let query = sqlx::query_as("SELECT id, anchor FROM sightings WHERE mission = ? AND object = ?");
        let rows: Vec<(i64, String)> =
            query.bind(mission.as_str()).bind(find.object.as_str()).fetch_all(&mut *self.db).await?;
        let near =
            rows.iter().filter_map(|(id, anchor)| Some((*id, separation(&serde_json::from_str(anchor).ok()?, find)?)));
        Ok(near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(id, _)| id))
    }
}
