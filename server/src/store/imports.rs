//! Writing an imported mission: in small commits, and hidden until the last of them.

use leadline_agent::drivers::replay::recording_hull;
use leadline_protocol::{MissionId, Record, StreamId, UnixMs, VehicleId, VehicleInfo};
use sqlx::AssertSqlSafe;

use super::{
    Result, Source, Store,
    writer::{Batch, Change},
};

/// Every imported record is filed under this vehicle. It has no stream, which keeps it off the list of vehicles.
const STAND_IN: &str = "Imported";

pub(crate) enum ImportChange {
    Begin {
        name: String,
        started_ms: UnixMs,
    },
    /// Each with its picture, which is empty for all but a frame.
    Add(Vec<(Record, Vec<u8>)>),
    Finish,
    /// Deletes a little of a mission that is unfinished, and in the end the mission.
    Discard,
}

impl Store {
    pub(crate) async fn import(&self, mission: &MissionId, change: ImportChange) -> Result<()> {
        self.writer.commit(Change::Import { mission: mission.clone(), change }).await
    }

    pub(crate) async fn unfinished_imports(&self) -> Result<Vec<MissionId>> {
        let query = sqlx::query_scalar("SELECT id FROM missions WHERE importing");
        let ids: Vec<String> = query.fetch_all(&self.readers).await?;
        ids.into_iter().map(|id| Ok(id.try_into()?)).collect()
    }

    pub(crate) async fn discard_import(&self, mission: &MissionId) -> Result<()> {
        while self.unfinished_imports().await?.contains(mission) {
            self.import(mission, ImportChange::Discard).await?;
        }
        Ok(())
    }
}

impl Batch<'_> {
    pub(super) async fn import(&mut self, mission: &MissionId, change: ImportChange) -> Result<()> {
        let vehicle: VehicleId = STAND_IN.parse()?;
        match change {
            ImportChange::Begin { name, started_ms } => self.begin_import(mission, vehicle, &name, started_ms).await,
            ImportChange::Add(records) => {
                let source = Source { vehicle, stream: StreamId::from_bits(0), stream_key: 0 };
                let announced = self.updates.len();
                for (record, picture) in &records {
                    self.add_record(&source, record, picture).await?;
                }
                self.updates.truncate(announced);
                Ok(())
            }
            ImportChange::Finish => {
                let show = sqlx::query("UPDATE missions SET importing = 0 WHERE id = ?");
                show.bind(mission.as_str()).execute(&mut *self.db).await?;
                self.announce_mission(mission).await
            }
            ImportChange::Discard => self.discard_some(mission).await,
        }
    }

    async fn begin_import(&mut self, mission: &MissionId, id: VehicleId, name: &str, started_ms: UnixMs) -> Result<()> {
        let hull = recording_hull();
        let (called, driver) = (STAND_IN.to_owned(), "import".to_owned());
        let info =
            VehicleInfo { id, name: called, driver, hull, camera: None, range_sensor: None, executables: vec![] };
        let add = sqlx::query(
            "INSERT INTO vehicles (id, info, heard_ms, stream) VALUES (?, ?, 0, '') ON CONFLICT DO NOTHING",
        );
        add.bind(STAND_IN).bind(serde_json::to_string(&info)?).execute(&mut *self.db).await?;
        let open = sqlx::query(
            "INSERT INTO missions (id, name, renamed, started_ms, ended_ms, importing) VALUES (?1, ?2, 1, ?3, ?3, 1)",
        );
        open.bind(mission.as_str()).bind(name).bind(started_ms).execute(&mut *self.db).await?;
        let join = sqlx::query("INSERT INTO mission_vehicles VALUES (?, ?)");
        join.bind(mission.as_str()).bind(STAND_IN).execute(&mut *self.db).await?;
        Ok(())
    }

    async fn discard_some(&mut self, mission: &MissionId) -> Result<()> {
        let some = |table: &str, count: u32| {
            format!("(SELECT id FROM {table} WHERE mission = ?1 ORDER BY time_ms, id LIMIT {count})")
        };
        let delete = |table: &str, count: u32| format!("DELETE FROM {table} WHERE id IN {}", some(table, count));
        let pictures = format!("DELETE FROM pictures WHERE frame IN {}", some("frames", 4));
        let last = ["DELETE FROM mission_vehicles WHERE mission = ?1", "DELETE FROM missions WHERE id = ?1"];
        let stages = [
            vec![pictures, delete("frames", 4)],
            vec![delete("telemetry", 1000), delete("events", 1000)],
            last.map(str::to_owned).to_vec(),
        ];
        for statements in stages {
            let mut deleted = 0;
            for sql in statements {
                let done = sqlx::query(AssertSqlSafe(sql)).bind(mission.as_str()).execute(&mut *self.db).await?;
                deleted += done.rows_affected();
            }
            if deleted > 0 {
                break;
            }
        }
        Ok(())
    }
}
