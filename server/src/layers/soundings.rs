//! A mission's soundings, at the places that the mosaic gives them.

use std::collections::HashMap;

use leadline_planning::Point;
use leadline_protocol::{MissionId, Positioning, UnixMs, VehicleId};

use super::{bathymetry::Surveyed, mercator::project, sheet::Sheet};
use crate::{
    follow::{Bookmark, MissionLog},
    store::StoreError,
};

/// A sample this near in time to a frame adds nothing to the frame's own sounding, whose place is better known.
const SAME_MOMENT_MS: UnixMs = 1000;
const MAX_DEPTH_M: f64 = 12_000.0;

/// A vehicle that gives no depth is on the surface, unless it is finding its way under water.
pub(super) fn seabed_depth_m(
    depth_m: Option<f64>,
    altitude_m: Option<f64>,
    positioning: Option<Positioning>,
) -> Option<f64> {
    let depth_m = depth_m.or(matches!(positioning, None | Some(Positioning::Gps)).then_some(0.0))?;
    Some(depth_m + altitude_m.filter(|&altitude_m| altitude_m > 0.0)?).filter(|seabed_m| seabed_m.abs() < MAX_DEPTH_M)
}

/// A sounding at a place in Web Mercator.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ping {
    pub time_ms: UnixMs,
    pub at: Point,
    pub depth_m: f64,
}

/// Pings in order of time, by mission and vehicle.
pub(super) type Tracks = HashMap<(MissionId, VehicleId), Vec<Ping>>;

#[derive(Default)]
pub(super) struct Soundings {
    /// How much of each mission's telemetry has been read.
    read: HashMap<MissionId, Bookmark>,
    plans_read: Bookmark,
    samples: Tracks,
    /// Counts the samples that had a sounding.
    pub count: usize,
    /// The widest line spacing of the mission's plans.
    pub spacing_m: f64,
    pub surveyed: Option<Surveyed>,
}

impl Soundings {
    pub fn catch_up(&mut self, log: &MissionLog, joined: &[MissionId]) -> Result<(), StoreError> {
        let belongs = |id: &MissionId| *id == log.mission.id || joined.contains(id);
        self.read.retain(|id, _| belongs(id));
        self.samples.retain(|(id, _), _| belongs(id));
        while let Some(logged) = log.next_plan(&mut self.plans_read)? {
            self.spacing_m = self.spacing_m.max(logged.plan.options.line_spacing_m());
        }
        self.read_samples(log)?;
        joined.iter().try_for_each(|id| self.read_samples(&log.of(id)?))
    }

    fn read_samples(&mut self, log: &MissionLog) -> Result<(), StoreError> {
        while let Some(samples) = log.next_telemetry(self.read.entry(log.mission.id.clone()).or_default())? {
            for sample in samples {
                let (stamp, state) = (sample.stamp, sample.telemetry);
                let depth_m = seabed_depth_m(state.depth_m, state.altitude_m, state.positioning);
                if let Some((position, depth_m)) = state.position.zip(depth_m) {
                    let track = self.samples.entry((stamp.mission, stamp.vehicle)).or_default();
                    let ping = Ping { time_ms: stamp.time_ms, at: project(position), depth_m };
                    track.insert(track.partition_point(|other| other.time_ms <= ping.time_ms), ping);
                    self.count += 1;
                }
            }
        }
        Ok(())
    }

    /// The frames' soundings, and the samples' where there was no frame. Such a sample is moved as far as the mosaic
    /// moves the track at the nearest frame.
    pub fn with_frames(&self, frames: &Tracks) -> Vec<Ping> {
        let mut pings: Vec<Ping> = frames.values().flatten().copied().collect();
        for (key, samples) in &self.samples {
            let frames = frames.get(key).map_or(&[][..], Vec::as_slice);
            pings.extend(samples.iter().filter_map(|&sample| {
                let Some(frame) = nearest(frames, sample.time_ms) else { return Some(sample) };
                let then = nearest(samples, frame.time_ms).filter(|then| is_same_moment(then, frame));
                let at = then.map_or(sample.at, |then| sample.at + (frame.at - then.at));
                (!is_same_moment(&sample, frame)).then_some(Ping { at, ..sample })
            }));
        }
        pings
    }
}

/// The soundings that came with frames.
pub(super) fn of_frames(sheet: &Sheet, own: &MissionId) -> Tracks {
    let mut dives = vec![Vec::new(); sheet.dives.len()];
    for frame in &sheet.frames {
        let ping = |(at, depth_m)| Ping { time_ms: frame.time_ms, at, depth_m };
        dives[frame.dive].extend(frame.corrected_sounding().map(ping));
    }
    let (missions, mut tracks) = ([vec![own.clone()], sheet.joined()].concat(), Tracks::new());
    for (dive, pings) in sheet.dives.iter().zip(dives) {
        tracks.entry((missions[dive.mission].clone(), dive.vehicle.clone())).or_default().extend(pings);
    }
    tracks.values_mut().for_each(|track| track.sort_by_key(|ping| ping.time_ms));
    tracks
}

fn is_same_moment(one: &Ping, other: &Ping) -> bool {
    (one.time_ms - other.time_ms).abs() <= SAME_MOMENT_MS
}

fn nearest(track: &[Ping], time_ms: UnixMs) -> Option<&Ping> {
    let after = track.partition_point(|ping| ping.time_ms < time_ms);
    track[after.saturating_sub(1)..].iter().take(2).min_by_key(|ping| (ping.time_ms - time_ms).abs())
}
