//! Missions. Each is opened by its first record, and its totals are kept up as records arrive.

use leadline_protocol::{
    Bounds, LatLon, MissionId, UnixMs, VehicleId,
    api::{LiveUpdate, Mission, Stamp},
};
use sqlx::{Row, SqliteExecutor, sqlite::SqliteRow};

use super::{
    Result, Store, StoreError,
    writer::{Batch, Change},
};
use crate::fleet::Fleet;

macro_rules! select_missions {
    ($rest:literal) => {
        concat!(
            "SELECT *,
                (SELECT json_group_array(vehicle) FROM mission_vehicles WHERE mission = missions.id) AS vehicles,
                (SELECT json_group_array(id) FROM vehicles WHERE mission = missions.id) AS current_vehicles
             FROM missions ",
            $rest
        )
    };
}

impl Store {
    /// Every mission, newest first.
    pub async fn missions(&self) -> Result<Vec<Mission>> {
        let rows = sqlx::query(select_missions!("WHERE NOT importing ORDER BY started_ms DESC, id"))
            .fetch_all(&self.readers)
            .await?;
        rows.iter().map(|row| from_row(row, &self.fleet)).collect()
    }

    pub async fn mission(&self, id: &MissionId) -> Result<Mission> {
        let query = sqlx::query(select_missions!("WHERE id = ? AND NOT importing")).bind(id.as_str());
        from_row(&query.fetch_optional(&self.readers).await?.ok_or_else(|| missing(id))?, &self.fleet)
    }

    pub async fn rename_mission(&self, id: &MissionId, name: &str) -> Result<Mission> {
        self.writer.commit(Change::Rename { mission: id.clone(), name: name.to_owned() }).await?;
        self.mission(id).await
    }
}

async fn find(db: impl SqliteExecutor<'_>, id: &MissionId, fleet: &Fleet) -> Result<Option<Mission>> {
    let row = sqlx::query(select_missions!("WHERE id = ?")).bind(id.as_str()).fetch_optional(db).await?;
    row.map(|row| from_row(&row, fleet)).transpose()
}

fn missing(id: &MissionId) -> StoreError {
    StoreError::NotFound(format!("mission {id}"))
}

fn from_row(row: &SqliteRow, fleet: &Fleet) -> Result<Mission> {
    let current: Vec<VehicleId> = serde_json::from_str(row.try_get("current_vehicles")?)?;
    Ok(Mission {
        id: row.try_get::<&str, _>("id")?.parse()?,
        name: row.try_get("name")?,
        vehicles: serde_json::from_str(row.try_get("vehicles")?)?,
        started_ms: row.try_get("started_ms")?,
        ended_ms: row.try_get("ended_ms")?,
        live: current.iter().any(|vehicle| fleet.get(vehicle).is_some()),
        telemetry_count: row.try_get("telemetry_count")?,
        frame_count: row.try_get("frame_count")?,
        bounds: row.try_get::<Option<&str>, _>("bounds")?.map(serde_json::from_str).transpose()?,
    })
}

/// A mission's totals while a transaction adds to them.
pub(super) struct Tally {
    pub mission: Mission,
    /// Whether it was opened, named or joined, which listeners are told.
    is_news: bool,
}

impl Tally {
    pub fn cover(&mut self, places: impl IntoIterator<Item = LatLon>) {
        self.mission.bounds = match self.mission.bounds {
            Some(bounds) => Some(places.into_iter().fold(bounds, Bounds::including)),
            None => Bounds::around(places),
        };
    }
}

impl Batch<'_> {
    /// Notes that a vehicle logged something in a mission, opening the mission if need be.
    pub(super) async fn tally(&mut self, id: &MissionId, vehicle: &VehicleId, time_ms: UnixMs) -> Result<&mut Tally> {
        if !self.tallies.contains_key(id) {
            let tally = match find(&mut *self.db, id, self.fleet).await? {
                Some(mission) => Tally { mission, is_news: false },
                None => Tally { mission: self.open_mission(id, vehicle, time_ms).await?, is_news: true },
            };
            self.tallies.insert(id.clone(), tally);
        }
        let tally = self.tallies.get_mut(id).ok_or_else(|| missing(id))?;
        if !tally.mission.vehicles.contains(vehicle) {
            let join = sqlx::query("INSERT INTO mission_vehicles VALUES (?, ?)");
            join.bind(id.as_str()).bind(vehicle.as_str()).execute(&mut *self.db).await?;
            tally.mission.vehicles.push(vehicle.clone());
            tally.is_news = true;
        }
        tally.mission.started_ms = tally.mission.started_ms.min(time_ms);
        tally.mission.ended_ms = tally.mission.ended_ms.max(time_ms);
        Ok(tally)
    }

    async fn open_mission(&mut self, id: &MissionId, vehicle: &VehicleId, time_ms: UnixMs) -> Result<Mission> {
        let open = sqlx::query(
            "INSERT INTO missions (id, name, started_ms, ended_ms)
             SELECT ?1, (info ->> 'name') || strftime(', %Y-%m-%d %H:%M UTC', ?2 / 1000, 'unixepoch'), ?2, ?2
             FROM vehicles WHERE id = ?3",
        );
        open.bind(id.as_str()).bind(time_ms).bind(vehicle.as_str()).execute(&mut *self.db).await?;
        find(&mut *self.db, id, self.fleet).await?.ok_or_else(|| missing(id))
    }

    /// Names a mission after this plan if it is the earliest, unless an operator has named it.
    pub(super) async fn name_after_plan(&mut self, plan: &Stamp, name: &str) -> Result<()> {
        let update = sqlx::query(
            "UPDATE missions SET name = ?1 WHERE id = ?2 AND NOT renamed AND ?1 <> ''
             AND ?3 = (SELECT id FROM plans WHERE mission = ?2 ORDER BY time_ms, id LIMIT 1)",
        );
        let done = update.bind(name).bind(plan.mission.as_str()).bind(plan.id).execute(&mut *self.db).await?;
        if let Some(tally) = self.tallies.get_mut(&plan.mission) {
            tally.is_news |= done.rows_affected() > 0;
        }
        Ok(())
    }

    pub(super) async fn rename(&mut self, id: &MissionId, name: &str) -> Result<()> {
        let update = sqlx::query("UPDATE missions SET name = ?, renamed = 1 WHERE id = ? AND NOT importing");
        match update.bind(name).bind(id.as_str()).execute(&mut *self.db).await?.rows_affected() {
            0 => Ok(()),
            _ => self.announce_mission(id).await,
        }
    }

    pub(super) async fn announce_mission(&mut self, id: &MissionId) -> Result<()> {
        if let Some(mission) = find(&mut *self.db, id, self.fleet).await? {
            self.tallies.entry(id.clone()).or_insert(Tally { mission, is_news: true }).is_news = true;
        }
        Ok(())
    }

    /// Writes the totals back, and returns what listeners should hear of the missions.
    pub(super) async fn save_tallies(&mut self) -> Result<Vec<LiveUpdate>> {
        let mut news = Vec::new();
        for (id, Tally { mission, is_news }) in std::mem::take(&mut self.tallies) {
            sqlx::query(
                "UPDATE missions SET started_ms = ?, ended_ms = ?, telemetry_count = ?, frame_count = ?, bounds = ?
                 WHERE id = ?",
            )
            .bind(mission.started_ms)
            .bind(mission.ended_ms)
            .bind(mission.telemetry_count as i64)
            .bind(mission.frame_count as i64)
            .bind(mission.bounds.as_ref().map(serde_json::to_string).transpose()?)
            .bind(id.as_str())
            .execute(&mut *self.db)
            .await?;
            if is_news {
                news.extend(find(&mut *self.db, &id, self.fleet).await?.map(LiveUpdate::Mission));
            }
        }
        Ok(news)
    }
}
