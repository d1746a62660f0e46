//! Streams a folder of recorded frames with its navigation CSV, as a vehicle would.

pub mod placer;
mod recording;

use std::path::{Path, PathBuf};

use leadline_formats::FormatError;
use leadline_planning::geodesy::LocalFrame;
use leadline_planning::{Point, Vector};
use leadline_protocol::wire::MAX_MESSAGE_BYTES;
use leadline_protocol::{Camera, Event, Hull, LatLon, Severity, UnixMs};
use recording::{Recording, Shot};
use serde::Deserialize;

use super::{Driver, Equipment, Exposure, Helm, Readings, Sensed};

/// A longer break in the recording is cut to this.
const LONGEST_WAIT_S: f64 = 30.0;

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReplayConfig {
    /// Holds the pictures, or a folder of them named `frames` or `images`.
    pub folder: PathBuf,
    /// By default `nav.csv` in `folder`.
    pub navigation: Option<PathBuf>,
    /// The zero of positions in local metres.
    pub origin: Option<LatLon>,
    /// The grid of positions in metres, where the CSV names none.
    pub epsg: Option<u32>,
    /// Across the picture's width, where the CSV gives none.
    pub fov_deg: Option<f64>,
    /// Where the CSV has no times. By default 1.
    pub frames_per_s: Option<f64>,
}

impl ReplayConfig {
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), navigation: None, origin: None, epsg: None, fov_deg: None, frames_per_s: None }
    }
}

pub struct ReplayDriver {
    shots: Vec<Shot>,
    default_interval_s: f64,
    next: usize,
    /// Since the last shot was due.
    waited_s: f64,
    events: Vec<Event>,
}

impl ReplayDriver {
    pub fn new(config: &ReplayConfig) -> Result<Self, FormatError> {
        let Recording { shots, notes } = Recording::read(config)?;
        let name = config.folder.file_name().unwrap_or_default().display();
        let started = format!("Replaying the recording {name}. Frames: {}.", shots.len());
        let mut events = vec![Event::new(Severity::Info, "replay_started", started)];
        events.extend(notes.into_iter().map(|note| Event::new(Severity::Warning, "replay_note", note)));
        let default_interval_s = config.frames_per_s.map_or(1.0, f64::recip);
        Ok(Self { shots, default_interval_s, next: 0, waited_s: 0.0, events })
    }

    /// The last shot and the next, with the time between them as it was recorded.
    fn stretch(&self) -> Option<(&Shot, &Shot, Option<f64>)> {
        let (from, to) = (self.shots.get(self.next.checked_sub(1)?)?, self.shots.get(self.next)?);
        Some((from, to, from.time_s.zip(to.time_s).map(|(from_s, to_s)| (to_s - from_s).max(0.0))))
    }

    fn wait_s(&self) -> f64 {
        let wait_s = |(_, _, recorded_s): (_, _, Option<f64>)| {
            recorded_s.map_or(self.default_interval_s, |recorded_s| recorded_s.min(LONGEST_WAIT_S))
        };
        self.stretch().map_or(0.0, wait_s)
    }

    fn expose(&mut self, step_s: f64) -> Option<Exposure> {
        let wait_s = self.wait_s();
        let shot = self.shots.get(self.next).filter(|_| self.waited_s + step_s / 2.0 >= wait_s)?;
        let (name, path) = (shot.frame.file.clone().unwrap_or_default(), shot.path.clone());
        let size_px = (shot.frame.width_px, shot.frame.height_px);
        let develop =
            move || read_picture(path.as_deref(), size_px).map_err(|cause| format!("{name} was left out: {cause}"));
        let exposure = Exposure { frame: shot.frame.clone(), develop: Box::new(develop) };
        // Frames closer together than the steps slow the replay down, and none is skipped.
        self.waited_s = if self.next == 0 { 0.0 } else { (self.waited_s - wait_s).min(step_s) };
        self.next += 1;
        if self.next == self.shots.len() {
            self.events.push(Event::new(Severity::Info, "replay_finished", "The recording has ended."));
        }
        Some(exposure)
    }

    fn readings(&self) -> Readings {
        let Some(Shot { frame, .. }) = self.shots.get(self.next.saturating_sub(1)) else { return Readings::default() };
        let mut readings = Readings {
            position: frame.position,
            velocity_m_s: (self.next == self.shots.len()).then(Vector::zeros),
            heading_deg: frame.heading_deg,
            depth_m: frame.depth_m,
            altitude_m: frame.altitude_m,
            ..Readings::default()
        };
        if let Some((from, to, recorded_s)) = self.stretch()
            && let Some((from, to)) = from.frame.position.zip(to.frame.position)
        {
            let map = LocalFrame::new(from);
            let way_m = map.to_local(to).coords;
            let share = (self.waited_s / self.wait_s().max(f64::EPSILON)).clamp(0.0, 1.0);
            readings.position = Some(map.to_lat_lon(Point::from(way_m * share)));
            readings.velocity_m_s = recorded_s.filter(|&time_s| time_s > 0.0).map(|time_s| way_m / time_s);
        }
        readings
    }
}

/// Stands in for the unknown hull of a recording, replayed or imported.
pub fn recording_hull() -> Hull {
    Hull {
        kind: "recording".to_owned(),
        length_m: 1.0,
        cruise_speed_m_s: 1.0,
        max_speed_m_s: 1.0,
        turn_radius_m: 0.0,
        moves_sideways: false,
        dives: false,
        endurance_s: None,
    }
}

impl Driver for ReplayDriver {
    fn equipment(&self) -> Equipment {
        let camera = self.shots.iter().map(|shot| &shot.frame).find(|frame| frame.width_px > 0).and_then(|frame| {
            Some(Camera { width_px: frame.width_px, height_px: frame.height_px, fov_deg: frame.fov_deg? })
        });
        Equipment {
            driver: "replay",
            hull: recording_hull(),
            camera,
            range_sensor: None,
            steerable: false,
            helm_lag_s: 0.0,
            is_gauge_exact: false,
        }
    }

    fn step(&mut self, _now_ms: UnixMs, step_s: f64, _helm: Helm) -> Sensed {
        self.waited_s += step_s;
        let exposure = self.expose(step_s);
        Sensed { readings: self.readings(), exposure, events: std::mem::take(&mut self.events), ..Sensed::default() }
    }
}

fn read_picture(path: Option<&Path>, size_px: (u32, u32)) -> Result<Vec<u8>, String> {
    let bytes = crate::files::read(path.ok_or("it is not in the recording's folder")?, MAX_MESSAGE_BYTES)?;
    match leadline_vision::picture::check(&bytes) {
        Ok(found_px) if found_px == size_px => Ok(bytes),
        Ok(_) => Err("it has changed since the replay began".to_owned()),
        Err(error) => Err(error.to_string()),
    }
}
