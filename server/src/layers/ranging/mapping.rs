//! A mission's occupancy grid at any time, from its scans in the order of their arrival.

use std::collections::HashMap;

use leadline_planning::{Point, geodesy::LocalFrame, grid::OccupancyGrid};
use leadline_protocol::{UnixMs, VehicleId, range_api::LoggedScan};

use crate::{follow::MissionLog, store::StoreError};

/// Scans that are read and mapped at a time.
const PAGE: usize = 64;
const MAX_CHECKPOINTS: usize = 16;
/// For the checkpoints together, as if they shared nothing. One grid is never larger.
const CHECKPOINT_BYTES: u64 = 64 << 20;
/// A hull that claims another length does not get cells to match.
const HULL_LENGTHS_M: [f64; 2] = [0.1, 40.0];

#[derive(Default)]
pub struct Mapping {
    /// The id and time of every scan, by id.
    index: Vec<(i64, UnixMs)>,
    /// With no scan on it. The first scan sets its origin and its cells.
    blank: Option<Map>,
    newest: Option<Map>,
    /// The last that was asked for of an earlier time. A replay goes on from it.
    replayed: Option<Map>,
    /// Earlier states of `newest`, evenly spaced, so that a jump in a replay does not begin at the first scan.
    checkpoints: Vec<Map>,
    /// How often the checkpoints have been thinned by half.
    thinnings: u32,
}

/// A clone is cheap.
#[derive(Clone)]
pub struct Map {
    pub local: LocalFrame,
    pub grid: OccupancyGrid,
    /// The time and place of each one's latest scan.
    pub vehicles: HashMap<VehicleId, (UnixMs, Point)>,
    pub taken: Taken,
}

/// Which scans are on a map: all those up to both an id and a time.
#[derive(Clone, Copy, Default, Hash)]
pub struct Taken {
    count: usize,
    last_id: i64,
    latest_ms: UnixMs,
}

impl Taken {
    /// Whether these are the first few of `ids`, which are those of the scans up to a time.
    fn begins(&self, ids: &[i64], until_ms: UnixMs) -> bool {
        self.latest_ms <= until_ms && self.count.checked_sub(1).is_none_or(|last| ids.get(last) == Some(&self.last_id))
    }
}

impl Map {
    fn add(&mut self, log: &MissionLog, ids: &[i64]) -> Result<(), StoreError> {
        for LoggedScan { stamp, scan } in log.wait(log.store.scans_by_id(ids))? {
            let position = self.local.to_local(scan.position);
            self.grid.add_scan(position, scan.heading_deg, &scan.ranges);
            let latest_ms = self.taken.latest_ms.max(stamp.time_ms);
            self.taken = Taken { count: self.taken.count + 1, last_id: stamp.id, latest_ms };
            let latest = self.vehicles.entry(stamp.vehicle).or_insert((stamp.time_ms, position));
            if latest.0 <= stamp.time_ms {
                *latest = (stamp.time_ms, position);
            }
        }
        Ok(())
    }

    fn most_bytes(&self) -> u64 {
        let cells = self.grid.bounds().map_or(0, |[low, high]| {
            u64::from(high[0].abs_diff(low[0])).saturating_mul(u64::from(high[1].abs_diff(low[1])))
        });
        cells.min(CHECKPOINT_BYTES)
    }
}

impl Mapping {
    /// Maps a page of what is new. Returns whether there is more.
    pub fn step(&mut self, log: &MissionLog) -> Result<bool, StoreError> {
        self.read_index(log)?;
        self.advance(log)
    }

    /// `None` before the first scan.
    pub fn at(&mut self, log: &MissionLog, until_ms: Option<UnixMs>) -> Result<Option<Map>, StoreError> {
        self.read_index(log)?;
        while self.advance(log)? {}
        let is_past = |&until_ms: &UnixMs| self.newest.as_ref().is_some_and(|map| map.taken.latest_ms > until_ms);
        let Some(until_ms) = until_ms.filter(is_past) else { return Ok(self.newest.clone()) };
        let ids: Vec<i64> = self.index.iter().filter(|(_, time_ms)| *time_ms <= until_ms).map(|&(id, _)| id).collect();
        let held = self.blank.iter().chain(&self.checkpoints).chain(&self.replayed);
        let nearest = held.filter(|map| map.taken.begins(&ids, until_ms)).max_by_key(|map| map.taken.count);
        let Some(mut map) = nearest.filter(|_| !ids.is_empty()).cloned() else { return Ok(None) };
        for page in ids[map.taken.count..].chunks(PAGE) {
            map.add(log, page)?;
        }
        self.replayed = Some(map.clone());
        Ok(Some(map))
    }

    fn read_index(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        let last_id = self.index.last().map_or(0, |&(id, _)| id);
        self.index.extend(log.wait(log.store.scan_times_after(&log.mission.id, last_id))?);
        if let (None, Some(&(id, _))) = (&self.blank, self.index.first())
            && let Some(LoggedScan { stamp, scan }) = log.wait(log.store.scans_by_id(&[id]))?.pop()
        {
            let length_m = log.wait(log.store.vehicle(&stamp.vehicle))?.info.hull.length_m;
            let length_m = length_m.clamp(HULL_LENGTHS_M[0], HULL_LENGTHS_M[1]);
            let grid = OccupancyGrid::suited_to(length_m, scan.ranges.max_range_m);
            let local = LocalFrame::new(scan.position);
            self.blank = Some(Map { local, grid, vehicles: HashMap::new(), taken: Taken::default() });
            self.newest = self.blank.clone();
        }
        Ok(())
    }

    fn advance(&mut self, log: &MissionLog) -> Result<bool, StoreError> {
        let Some(map) = &mut self.newest else { return Ok(false) };
        let waiting = &self.index[self.index.partition_point(|&(id, _)| id <= map.taken.last_id)..];
        if waiting.is_empty() {
            return Ok(false);
        }
        map.add(log, &waiting.iter().take(PAGE).map(|&(id, _)| id).collect::<Vec<_>>())?;
        if map.taken.count >= self.checkpoints.last().map_or(0, |last| last.taken.count) + (PAGE << self.thinnings) {
            self.checkpoints.push(map.clone());
            while self.checkpoints.len() > MAX_CHECKPOINTS
                || self.checkpoints.iter().map(Map::most_bytes).sum::<u64>() > CHECKPOINT_BYTES
            {
                self.checkpoints = self.checkpoints.drain(..).skip(1).step_by(2).collect();
                self.thinnings += 1;
            }
        }
        Ok(waiting.len() > PAGE)
    }
}
