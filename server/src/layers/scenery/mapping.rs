//! The habitat map, its place on Earth, and what the operator has said of its topics.

use std::time::{Duration, Instant};

use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_protocol::LatLon;
use leadline_vision::{
    Placement,
    habitat::{Cell, HabitatMap},
    topics::Settings,
    words::{Vocabulary, Word},
};
use serde::{Deserialize, Serialize};

use super::{Read, TOPICS, topics::Edits};
use crate::clock::now_ms;

/// A live mission's map is settled once it has gained nothing for this long.
const LULL: Duration = Duration::from_secs(10);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Mapping {
    origin: Option<LatLon>,
    pub read: Read,
    /// Whether it has gained ground since it was last refined as a whole.
    pub unsettled: bool,
    pub edits: Edits,
    /// `None` until a frame has a place.
    #[serde(skip)]
    pub chart: Option<Chart>,
    /// Counts up with every change of the map or the edits.
    #[serde(skip)]
    pub revision: u64,
    #[serde(skip)]
    kept_revision: Option<u64>,
    #[serde(skip)]
    grown: Option<Instant>,
    #[serde(skip)]
    settling_rounds: usize,
}

/// A map whose metres are those of `local`.
pub(super) struct Chart {
    pub local: LocalFrame,
    pub map: HabitatMap,
}

impl Chart {
    /// In cells east and north, with their fractions.
    pub fn to_cells(&self, place: LatLon) -> Point {
        self.local.to_local(place) / self.map.cell_m()
    }

    pub fn middle_of(&self, [east, north]: Cell) -> LatLon {
        self.local.to_lat_lon(Point::new(f64::from(east) + 0.5, f64::from(north) + 0.5) * self.map.cell_m())
    }
}

impl Mapping {
    pub fn restore(body: &str, map: Option<Vec<u8>>) -> Option<Self> {
        let mut mapping: Self = serde_json::from_str(body).ok()?;
        if let Some(origin) = mapping.origin {
            mapping.chart = Some(Chart { local: LocalFrame::new(origin), map: HabitatMap::from_bytes(&map?)? });
            mapping.note_kept();
        }
        Some(mapping)
    }

    /// A client may still hold a revision from before a restart.
    pub fn with_fresh_revision(self) -> Self {
        Self { revision: now_ms().unsigned_abs() * 1000, ..self }
    }

    /// A frame with no footprint or no words is passed over.
    pub fn add(&mut self, frame: i64, footprint: Option<[LatLon; 4]>, words: &[Word]) {
        self.read.pass(frame);
        let Some(corners) = footprint.filter(|_| !words.is_empty()) else { return };
        let local = LocalFrame::new(self.origin.unwrap_or(corners[0].unwrapped_near(0.0)));
        let Some(placement) = Placement::from_corners(corners.map(|corner| local.to_local(corner))) else { return };
        self.origin = Some(local.origin());
        let Chart { map, .. } = self.chart.get_or_insert_with(|| {
            let settings = Settings { topics: TOPICS.into(), ..Settings::default() };
            Chart { local, map: HabitatMap::new(Vocabulary::standard().len(), settings) }
        });
        let before = map.revision();
        map.add(frame, &placement, words);
        if map.revision() != before {
            (self.unsettled, self.grown, self.settling_rounds) = (true, Some(Instant::now()), 0);
            self.revision += 1;
        }
    }

    /// Returns whether there was anything to do.
    pub fn settle_a_little(&mut self, live: bool) -> bool {
        let is_due = self.unsettled && !(live && self.grown.is_some_and(|grown| grown.elapsed() < LULL));
        let Some(Chart { map, .. }) = self.chart.as_mut().filter(|_| is_due) else { return false };
        self.unsettled = !map.settle_round(self.settling_rounds);
        self.settling_rounds += 1;
        self.revision += u64::from(!self.unsettled);
        true
    }

    /// The map's bytes, if it has changed since they were stored.
    pub fn unkept_bytes(&self) -> Option<Vec<u8>> {
        let map = &self.chart.as_ref()?.map;
        (self.kept_revision != Some(map.revision())).then(|| map.to_bytes())
    }

    pub fn note_kept(&mut self) {
        self.kept_revision = self.chart.as_ref().map(|chart| chart.map.revision());
    }
}
