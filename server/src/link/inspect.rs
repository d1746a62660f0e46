//! Deciding what a message from a vehicle is, and whether it can be used.

use std::ops::RangeInclusive;

use axum::body::Bytes;
use base64::{Engine, engine::general_purpose::STANDARD};
use leadline_protocol::{
    Entry, Frame, LatLon, MAX_BEAMS, MissionId, Ranges, Record, Scan, UnixMs,
    objects::Find,
    wire::{self, LinkClockMs, Uplink},
};
use serde::Deserialize;
use serde_json::Value;

use super::brief;
use crate::search::{corners, search_places};
use crate::store::{Arrival, Rejected};

/// From 1970, where a computer with no clock battery starts, to 2200.
const PLAUSIBLE_TIMES_MS: RangeInclusive<UnixMs> = 0..=7_258_118_400_000;
/// Whole numbers that every JSON reader keeps exact.
const RECORD_NUMBERS: RangeInclusive<u64> = 1..=(1 << 53) - 1;
/// For any record but a plan, without its picture.
const MAX_RECORD_BYTES: usize = 64 << 10;
/// For a fleet's reports and allotments, which grow with the fleet.
const MAX_FLEET_RECORD_BYTES: usize = 4 << 20;
const MAX_RANGES_M: RangeInclusive<f64> = 0.1..=1000.0;

pub enum Inspected {
    Heartbeat {
        clock_ms: LinkClockMs,
        backlog: u64,
    },
    Numbered(Arrival),
    /// It has no number to acknowledge. This says why.
    Malformed(String),
}

pub fn text(message: Bytes) -> Inspected {
    match serde_json::from_slice(&message) {
        Ok(Uplink::Heartbeat { clock_ms, backlog }) => Inspected::Heartbeat { clock_ms, backlog },
        Ok(Uplink::Hello { .. }) => Inspected::Malformed("a connection has only one hello".into()),
        Ok(Uplink::Record(record)) => judge(record, Bytes::new(), message),
        Err(error) => salvage(&message, brief(error), message.clone()),
    }
}

/// This decodes the picture, so keep it off the async threads.
pub fn binary(message: Bytes) -> Inspected {
    match wire::decode_frame(&message) {
        Ok((record, picture)) => judge(record, message.slice_ref(picture), message.clone()),
        Err(error) => {
            let header =
                message.split_first_chunk().and_then(|(size, rest)| rest.get(..u32::from_be_bytes(*size) as usize));
            salvage(header.unwrap_or_default(), brief(error), message.clone())
        }
    }
}

fn judge(record: Record, picture: Bytes, message: Bytes) -> Inspected {
    if !RECORD_NUMBERS.contains(&record.seq) {
        return Inspected::Malformed(format!("{} is not a record number, which counts from 1", record.seq));
    }
    Inspected::Numbered(match check(&record, message.len() - picture.len(), &picture) {
        Ok(()) => Arrival::Sound { record: Box::new(record), picture },
        Err(cause) => {
            let place = PLAUSIBLE_TIMES_MS.contains(&record.time_ms).then_some((record.mission, record.time_ms));
            Arrival::Rejected(Rejected { seq: record.seq, place, cause: brief(cause), message })
        }
    })
}

/// Looks for a number in a record that cannot be read whole. Unacknowledged, it would be sent again for ever.
fn salvage(json: &[u8], cause: String, message: Bytes) -> Inspected {
    #[derive(Deserialize)]
    struct Label {
        seq: u64,
        #[serde(default)]
        mission: Value,
        #[serde(default)]
        time_ms: Value,
    }

    match serde_json::from_slice(json) {
        Ok(Label { seq, mission, time_ms }) if RECORD_NUMBERS.contains(&seq) => {
            let mission = mission.as_str().and_then(|id| id.parse::<MissionId>().ok());
            let place = mission.zip(time_ms.as_i64().filter(|time_ms| PLAUSIBLE_TIMES_MS.contains(time_ms)));
            Inspected::Numbered(Arrival::Rejected(Rejected { seq, place, cause, message }))
        }
        _ => Inspected::Malformed(cause),
    }
}

fn check(record: &Record, json_bytes: usize, picture: &[u8]) -> Result<(), String> {
    if !PLAUSIBLE_TIMES_MS.contains(&record.time_ms) {
        return Err(format!("its time, {} ms, is not between the years 1970 and 2200", record.time_ms));
    }
    match &record.entry {
        Entry::Plan(plan) => {
            let polygons = [&plan.area.polygons, &plan.area.skip_zones, &plan.area.keep_out_zones, &plan.only];
            on_earth(plan.search.iter().flat_map(|search| search_places(search)))?;
            let corners = polygons.into_iter().flat_map(|polygons| corners(polygons));
            on_earth(plan.waypoints.iter().map(|waypoint| waypoint.position()).chain(corners))
        }
        Entry::Fleet(_) | Entry::Allotment(_) if json_bytes > MAX_FLEET_RECORD_BYTES => {
            Err(format!("it is larger than {} MiB", MAX_FLEET_RECORD_BYTES >> 20))
        }
        Entry::Fleet(report) => {
            on_earth(report.peers.iter().filter_map(|peer| peer.state.position).chain(report.own.position))
        }
        Entry::Allotment(allotment) => on_earth(allotment.regions.iter().flat_map(|one| corners(&one.region))),
        _ if json_bytes > MAX_RECORD_BYTES => Err(format!("it is larger than {} KiB", MAX_RECORD_BYTES >> 10)),
        Entry::Telemetry(telemetry) => {
            let corners = telemetry.sweep.iter().flat_map(|sweep| sweep.rectangles.iter().flatten().copied());
            on_earth([telemetry.position, telemetry.home, telemetry.target].into_iter().flatten().chain(corners))
        }
        Entry::Frame(frame) => {
            on_earth(frame.corners.into_iter().flatten().chain(frame.position))?;
            check_picture(frame, picture)
        }
        Entry::Scan(scan) => check_scan(scan),
        Entry::Find(find) => check_find(find),
        Entry::Event(_) | Entry::Outcome(_) => Ok(()),
    }
}

fn on_earth(mut places: impl Iterator<Item = LatLon>) -> Result<(), String> {
    match places.find(|place| !place.is_on_earth()) {
        Some(LatLon { lat, lon }) => Err(format!("latitude {lat:?}, longitude {lon:?} is not on Earth")),
        None => Ok(()),
    }
}

fn check_scan(scan: &Scan) -> Result<(), String> {
    let Ranges { first_deg, step_deg, max_range_m, ref ranges_m } = scan.ranges;
    on_earth([scan.position].into_iter())?;
    if !(1..=MAX_BEAMS).contains(&ranges_m.len()) {
        return Err(format!("its scan has {} beams, and must have from 1 to {MAX_BEAMS}", ranges_m.len()));
    }
    if !MAX_RANGES_M.contains(&max_range_m) {
        let (least_m, most_m) = MAX_RANGES_M.into_inner();
        return Err(format!("its max_range_m is {max_range_m:?}, and must be from {least_m} to {most_m}"));
    }
    let angles = [("heading_deg", scan.heading_deg), ("first_deg", first_deg), ("step_deg", step_deg)];
    if let Some((name, angle_deg)) = angles.into_iter().find(|(_, angle_deg)| angle_deg.abs() > 360.0) {
        return Err(format!("its {name} is {angle_deg:?}, and must be from -360 to 360"));
    }
    let mut ranges = ranges_m.iter().enumerate().filter_map(|(index, range_m)| Some((index, (*range_m)?)));
    match ranges.find(|(_, range_m)| !(0.0..=f32::MAX).contains(range_m)) {
        Some((index, range_m)) => Err(format!("its ranges_m[{index}] is {range_m:?}; send null for a dropout")),
        None => Ok(()),
    }
}

fn check_find(find: &Find) -> Result<(), String> {
    if !PLAUSIBLE_TIMES_MS.contains(&find.time_ms) {
        return Err(format!("its find's time, {} ms, is not between the years 1970 and 2200", find.time_ms));
    }
    if !find.outline_px.as_flattened().iter().all(|px| px.is_finite()) {
        return Err("its find's outline is out of range".to_owned());
    }
    STANDARD.decode(&find.thumbnail).map_err(|error| format!("its find's thumbnail is not base64: {error}"))?;
    on_earth(find.place.into_iter())
}

fn check_picture(frame: &Frame, picture: &[u8]) -> Result<(), String> {
    let name = frame.file.as_ref().map_or("its picture".into(), |file| format!("its picture {file}"));
    if picture.is_empty() {
        return Err(format!("{name} is missing"));
    }
    let (width_px, height_px) =
        leadline_vision::picture::check(picture).map_err(|error| format!("{name} cannot be used: {error}"))?;
    if (width_px, height_px) != (frame.width_px, frame.height_px) {
        let Frame { width_px: stated_width_px, height_px: stated_height_px, .. } = frame;
        return Err(format!("{name} is {width_px} x {height_px} pixels, not {stated_width_px} x {stated_height_px}"));
    }
    Ok(())
}
