//! Reading a mission's log. Every query here walks an index, so none slows down as a mission grows.

use leadline_protocol::{
    MissionId, UnixMs, VehicleId,
    api::{LoggedEvent, LoggedFrame, LoggedPlan, Snapshot, TelemetrySample},
    range_api::LoggedScan,
};
use serde::Deserialize;
use sqlx::{AssertSqlSafe, QueryBuilder, Sqlite};
use utoipa::ToSchema;

use super::{Result, Store, StoreError, rows::Logged};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    #[default]
    Asc,
    Desc,
}

/// A stretch of a log that is ordered by time and then by id. Both ends of the time span are included.
#[derive(Debug, Clone)]
pub struct Page {
    pub limit: u32,
    /// The id of the last item of the page before.
    pub after: Option<i64>,
    pub from_ms: Option<UnixMs>,
    pub until_ms: Option<UnixMs>,
    pub vehicle: Option<VehicleId>,
    pub order: Order,
}

impl Default for Page {
    fn default() -> Self {
        Self { limit: 1000, after: None, from_ms: None, until_ms: None, vehicle: None, order: Order::Asc }
    }
}

impl Page {
    /// The page's time span, begun no sooner than `start_ms` in the page's order.
    fn span_ms(&self, start_ms: Option<UnixMs>) -> (UnixMs, UnixMs) {
        let (from_ms, until_ms) = (self.from_ms.unwrap_or(0), self.until_ms.unwrap_or(UnixMs::MAX));
        match (start_ms, self.order) {
            (None, _) => (from_ms, until_ms),
            (Some(start_ms), Order::Asc) => (from_ms.max(start_ms), until_ms),
            (Some(start_ms), Order::Desc) => (from_ms, until_ms.min(start_ms)),
        }
    }
}

impl Order {
    fn sql(self) -> &'static str {
        match self {
            Self::Asc => "ORDER BY time_ms, id",
            Self::Desc => "ORDER BY time_ms DESC, id DESC",
        }
    }
}

/// A place in the order of a log: a time and an id.
type Cursor = (UnixMs, i64);

impl Store {
    pub async fn telemetry(&self, mission: &MissionId, page: &Page) -> Result<Vec<TelemetrySample>> {
        self.page(mission, page).await
    }

    pub async fn frames(&self, mission: &MissionId, page: &Page) -> Result<Vec<LoggedFrame>> {
        self.page(mission, page).await
    }

    pub async fn scans(&self, mission: &MissionId, page: &Page) -> Result<Vec<LoggedScan>> {
        self.page(mission, page).await
    }

    pub async fn events(&self, mission: &MissionId, page: &Page) -> Result<Vec<LoggedEvent>> {
        self.page(mission, page).await
    }

    /// Every plan of a mission, oldest first.
    pub async fn plans(&self, mission: &MissionId) -> Result<Vec<LoggedPlan>> {
        self.page(mission, &Page { limit: u32::MAX, ..Page::default() }).await
    }

    pub async fn plan(&self, mission: &MissionId, id: i64) -> Result<LoggedPlan> {
        let query = sqlx::query("SELECT * FROM plans WHERE id = ? AND mission = ?").bind(id).bind(mission.as_str());
        let row = query.fetch_optional(&self.readers).await?;
        LoggedPlan::from_row(&row.ok_or_else(|| missing("plan", id, mission))?)
    }

    pub async fn frame(&self, mission: &MissionId, id: i64) -> Result<LoggedFrame> {
        let query = sqlx::query("SELECT * FROM frames WHERE id = ? AND mission = ?").bind(id).bind(mission.as_str());
        let row = query.fetch_optional(&self.readers).await?;
        LoggedFrame::from_row(&row.ok_or_else(|| missing("frame", id, mission))?)
    }

    /// Frames in the order of commit, for work that follows the log: a backlog comes late, but never behind `after_id`.
    pub async fn frames_after(&self, mission: &MissionId, after_id: i64, limit: u32) -> Result<Vec<LoggedFrame>> {
        let query = sqlx::query("SELECT * FROM frames WHERE mission = ? AND id > ? ORDER BY id LIMIT ?");
        let rows = query.bind(mission.as_str()).bind(after_id).bind(limit).fetch_all(&self.readers).await?;
        rows.iter().map(LoggedFrame::from_row).collect()
    }

    /// A frame's JPEG or PNG, as the vehicle sent it.
    pub async fn picture(&self, mission: &MissionId, frame: i64) -> Result<Vec<u8>> {
        sqlx::query_scalar("SELECT bytes FROM pictures JOIN frames ON id = frame WHERE frame = ? AND mission = ?")
            .bind(frame)
            .bind(mission.as_str())
            .fetch_optional(&self.readers)
            .await?
            .ok_or_else(|| missing("frame", frame, mission))
    }

    /// Each of a mission's vehicles as it was at `at_ms`, or at the end.
    pub async fn snapshots(&self, mission: &MissionId, at_ms: Option<UnixMs>) -> Result<Vec<Snapshot>> {
        let mut snapshots = Vec::new();
        for vehicle in self.mission(mission).await?.vehicles {
            let last = Page {
                limit: 1,
                until_ms: at_ms,
                vehicle: Some(vehicle.clone()),
                order: Order::Desc,
                ..Page::default()
            };
            let plan_id = sqlx::query_scalar(
                "SELECT id FROM plans WHERE mission = ? AND vehicle = ? AND time_ms <= ?
                 ORDER BY time_ms DESC, id DESC LIMIT 1",
            );
            let plan_id = plan_id.bind(mission.as_str()).bind(vehicle.as_str()).bind(at_ms.unwrap_or(UnixMs::MAX));
            snapshots.push(Snapshot {
                plan_id: plan_id.fetch_optional(&self.readers).await?,
                telemetry: self.telemetry(mission, &last).await?.pop(),
                frame: self.frames(mission, &last).await?.pop(),
                vehicle,
            });
        }
        Ok(snapshots)
    }

    /// Of each vehicle's samples in each interval of `every_ms`, the first in the page's order. Intervals count from
    /// 1970, so pages agree on them. The cost goes with the samples returned, not with those passed over.
    pub async fn thinned_telemetry(
        &self,
        mission: &MissionId,
        page: &Page,
        every_ms: u32,
    ) -> Result<Vec<TelemetrySample>> {
        let every_ms = i64::from(every_ms.max(1));
        let cursor = self.cursor::<TelemetrySample>(mission, page).await?;
        // Go back to the start of the cursor's interval, to pick what the page before picked there.
        let (from_ms, until_ms) = page.span_ms(cursor.map(|(time_ms, _)| match page.order {
            Order::Asc => time_ms / every_ms * every_ms,
            Order::Desc => (time_ms / every_ms + 1) * every_ms - 1,
        }));
        let (order, rest) = match page.order {
            Order::Asc => (page.order.sql(), "(previous.time_ms / ?5 + 1) * ?5 AND ?4"),
            Order::Desc => (page.order.sql(), "?3 AND previous.time_ms / ?5 * ?5 - 1"),
        };
        let first = "SELECT id FROM telemetry WHERE mission = ?1 AND vehicle = ?2 AND time_ms BETWEEN";
        let hops = format!(
            "WITH RECURSIVE picked (sample) AS (
                 SELECT ({first} ?3 AND ?4 {order} LIMIT 1)
                 UNION ALL
                 SELECT ({first} {rest} {order} LIMIT 1) FROM picked JOIN telemetry previous ON previous.id = sample
                 LIMIT ?6 + 1)
             SELECT time_ms, id FROM picked CROSS JOIN telemetry ON id = sample"
        );
        let mut picked: Vec<Cursor> = Vec::new();
        for vehicle in self.mission(mission).await?.vehicles {
            if page.vehicle.as_ref().is_none_or(|wanted| *wanted == vehicle) {
                let query = sqlx::query_as(AssertSqlSafe(hops.as_str())).bind(mission.as_str()).bind(vehicle.as_str());
                let query = query.bind(from_ms).bind(until_ms).bind(every_ms).bind(page.limit);
                let places: Vec<Cursor> = query.fetch_all(&self.readers).await?;
                picked.extend(places);
            }
        }
        let rank = |(time_ms, id): Cursor| if page.order == Order::Asc { (time_ms, id) } else { (-time_ms, -id) };
        picked.retain(|&place| cursor.is_none_or(|cursor| rank(place) > rank(cursor)));
        picked.sort_unstable_by_key(|&place| rank(place));
        let ids: Vec<i64> = picked.iter().take(page.limit as usize).map(|&(_, id)| id).collect();
        let samples = format!("SELECT * FROM telemetry WHERE id IN (SELECT value FROM json_each(?)) {order}");
        let rows =
            sqlx::query(AssertSqlSafe(samples)).bind(serde_json::to_string(&ids)?).fetch_all(&self.readers).await?;
        rows.iter().map(TelemetrySample::from_row).collect()
    }

    async fn page<Item: Logged>(&self, mission: &MissionId, page: &Page) -> Result<Vec<Item>> {
        let cursor = self.cursor::<Item>(mission, page).await?;
        let (from_ms, until_ms) = page.span_ms(cursor.map(|(time_ms, _)| time_ms));
        let mut query = QueryBuilder::<Sqlite>::new(format!("SELECT * FROM {} WHERE mission = ", Item::TABLE));
        query.push_bind(mission.as_str()).push(" AND time_ms BETWEEN ").push_bind(from_ms);
        query.push(" AND ").push_bind(until_ms);
        if let Some(vehicle) = &page.vehicle {
            query.push(" AND vehicle = ").push_bind(vehicle.as_str());
        }
        if let Some((time_ms, id)) = cursor {
            let beyond = if page.order == Order::Asc { " OR id > " } else { " OR id < " };
            query.push(" AND (time_ms <> ").push_bind(time_ms).push(beyond).push_bind(id).push(")");
        }
        query.push(" ").push(page.order.sql()).push(" LIMIT ").push_bind(page.limit);
        let rows = query.build().fetch_all(&self.readers).await?;
        rows.iter().map(Item::from_row).collect()
    }

    async fn cursor<Item: Logged>(&self, mission: &MissionId, page: &Page) -> Result<Option<Cursor>> {
        let Some(id) = page.after else { return Ok(None) };
        let query = format!("SELECT time_ms, id FROM {} WHERE id = ? AND mission = ?", Item::TABLE);
        let query = sqlx::query_as(AssertSqlSafe(query)).bind(id).bind(mission.as_str());
        query.fetch_optional(&self.readers).await?.map(Some).ok_or_else(|| missing(Item::NOUN, id, mission))
    }
}

fn missing(noun: &str, id: i64, mission: &MissionId) -> StoreError {
    StoreError::NotFound(format!("{noun} {id} in mission {mission}"))
}
