//! Puts the pictures and the logs on one clock. Real times are kept wherever there are any.

use std::{collections::BTreeMap, ops::RangeInclusive};

use leadline_formats::{exif::Exif, navigation::Clock};
use leadline_protocol::UnixMs;

use super::{
    job::{Job, Outcome},
    logs::Log,
    options::{Options, to_ms},
    shots::Shot,
};
use crate::clock::now_ms;

const DAY_MS: i64 = 86_400_000;
/// From 1970 to 2200, as for a vehicle's records.
const PLAUSIBLE_MS: RangeInclusive<UnixMs> = 0..=7_258_118_400_000;

/// Such as `2024-05-01 12:00:00 UTC`.
pub fn spoken(time_ms: UnixMs) -> String {
    let time = jiff::Timestamp::from_millisecond(time_ms);
    time.map_or_else(|_| "an impossible time".to_owned(), |time| time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string())
}

pub fn span(times: impl Iterator<Item = UnixMs>) -> Option<(UnixMs, UnixMs)> {
    times.fold(None, |span, time| Some(span.map_or((time, time), |(first, last)| (time.min(first), time.max(last)))))
}

fn log_span(log: &Log) -> Option<(UnixMs, UnixMs)> {
    span(log.samples.iter().map(|sample| sample.time_ms).chain(log.named.iter().map(|&(_, time_ms)| time_ms)))
}

/// Afterwards every shot has a time, the shots are in its order, and every log is dated.
pub fn settle(job: &Job, shots: &mut [Shot], logs: &mut [Log], options: &Options) -> Outcome {
    let has_log = logs.iter().any(|log| !log.samples.is_empty());
    read_camera_clocks(job, shots, has_log);
    let camera_start_ms = shots.iter().filter_map(|shot| shot.time_ms).min();
    for shot in shots.iter_mut() {
        shot.time_ms = shot.time_ms.map(|time_ms| time_ms + options.clock_offset_ms);
        shot.is_timed = shot.time_ms.is_some();
    }
    let dated_start_ms =
        logs.iter().filter(|log| log.clock == Clock::Dated).filter_map(log_span).map(|span| span.0).min();
    let start_ms = camera_start_ms.or(options.start_ms).or(dated_start_ms);
    let near_ms = camera_start_ms.map(|start_ms| start_ms + options.clock_offset_ms).or(dated_start_ms);
    for log in logs.iter_mut() {
        date(job, log, start_ms, near_ms);
        for &(index, time_ms) in &log.named {
            (shots[index].time_ms, shots[index].is_timed) = (Some(time_ms), true);
        }
        let count = log.samples.len();
        log.samples.retain(|sample| PLAUSIBLE_MS.contains(&sample.time_ms));
        if log.samples.len() < count {
            job.note(format!("{}: samples from before 1970 or after 2200 were left out", log.name));
        }
    }
    pace_the_rest(job, shots, logs, options);
    shots.sort_by_key(|shot| shot.time_ms);
    match shots.iter().find(|shot| !shot.time_ms.is_some_and(|time_ms| PLAUSIBLE_MS.contains(&time_ms))) {
        Some(shot) => Err(format!("The time of {} is not between 1970 and 2200. Check the clock offset.", shot.name())),
        None => Ok(()),
    }
}

/// One zone serves for all that state none, since under water the GPS time that shows it goes stale.
fn read_camera_clocks(job: &Job, shots: &mut [Shot], has_log: bool) {
    let mut tags: Vec<Exif> = shots.iter().map(|shot| shot.exif).collect();
    tags.sort_by_key(|exif| (exif.gps_time_ms, exif.clock_ms));
    // Only the first picture after a fix is near to it.
    tags.dedup_by_key(|exif| (exif.gps_time_ms, exif.zone_ms));
    let mut votes = BTreeMap::new();
    for zone_ms in tags.iter().filter_map(Exif::evident_zone_ms) {
        *votes.entry(zone_ms).or_insert(0) += 1;
    }
    let zone_ms = votes.into_iter().max_by_key(|&(_, count)| count).map(|(zone_ms, _)| zone_ms);
    for shot in shots.iter_mut() {
        shot.time_ms = shot.time_ms.or(shot.exif.time_ms(zone_ms.unwrap_or(0)));
    }
    if shots.iter().any(|shot| shot.exif.clock_ms.is_some() && shot.exif.zone_ms.is_none() && shot.row.is_none()) {
        job.note(match zone_ms {
            Some(zone_ms) => format!(
                "The camera's clock is taken to be on UTC{:+}, as its GPS or other pictures show",
                zone_ms as f64 / 3.6e6
            ),
            None if has_log => {
                "The pictures give no time zone, and are taken to be in UTC before any clock offset".to_owned()
            }
            None => "The pictures give no time zone, and are taken to be in UTC".to_owned(),
        });
    }
}

/// `start_ms` is when the recording began by the camera's clock, and `near_ms` is a moment of it by the log's.
fn date(job: &Job, log: &mut Log, start_ms: Option<UnixMs>, near_ms: Option<UnixMs>) {
    let Some((first_ms, last_ms)) = log_span(log) else { return };
    let whole_days = |time_ms: i64| time_ms.div_euclid(DAY_MS) * DAY_MS;
    let shift_ms = match (log.clock, near_ms, start_ms) {
        (Clock::Dated, ..) => return,
        (Clock::OfDay, Some(near_ms), _) => whole_days(near_ms - first_ms.midpoint(last_ms) + DAY_MS / 2),
        (Clock::OfDay, None, Some(start_ms)) => whole_days(start_ms) - whole_days(first_ms),
        (Clock::OfDay, None, None) => whole_days(now_ms() - last_ms),
        (Clock::Elapsed, _, Some(start_ms)) => start_ms - first_ms,
        (Clock::Elapsed, _, None) => now_ms() - last_ms,
    };
    log.samples.iter_mut().for_each(|sample| sample.time_ms += shift_ms);
    log.named.iter_mut().for_each(|(_, time_ms)| *time_ms += shift_ms);
    let advice = if start_ms.is_none() { ". Give a start time to date it" } else { "" };
    job.note(format!(
        "{} has no sure date, and is taken to begin at {}{advice}",
        log.name,
        spoken(first_ms + shift_ms)
    ));
}

/// Gives times to video with no start, and to pictures with no time.
fn pace_the_rest(job: &Job, shots: &mut [Shot], logs: &[Log], options: &Options) {
    let log_start_ms = logs.iter().flat_map(|log| &log.samples).map(|sample| sample.time_ms).min();
    let others_end_ms = shots.iter().filter_map(|shot| shot.time_ms).max();
    let mut rest: Vec<&mut Shot> = shots.iter_mut().filter(|shot| shot.time_ms.is_none()).collect();
    rest.sort_by_key(|shot| (shot.into_video_ms, shot.row));
    let pictures = rest.iter().filter(|shot| shot.into_video_ms.is_none()).count();
    let into_ms = |index: usize, shot: &Shot| shot.into_video_ms.unwrap_or(to_ms(index as f64 / options.frames_per_s));
    let Some(length_ms) = rest.iter().enumerate().map(|(index, shot)| into_ms(index, shot)).max() else { return };
    // A pace that we made up must not be looked up in a log.
    let is_pace_known = options.start_ms.is_some() || options.given.frames_per_s.is_some();
    let given_ms = options.start_ms.or(log_start_ms).map(|start_ms| start_ms + options.clock_offset_ms);
    let start_ms = given_ms.or(others_end_ms.map(|end_ms| end_ms + 1000)).unwrap_or(now_ms() - length_ms);
    for (index, shot) in rest.iter_mut().enumerate() {
        shot.time_ms = Some(start_ms + into_ms(index, shot));
        shot.is_timed = is_pace_known || shot.into_video_ms.is_some();
    }
    let start = spoken(start_ms);
    if pictures > 0 {
        let interval_s = (100.0 / options.frames_per_s).round() / 100.0;
        let advice = if log_start_ms.is_some() && !is_pace_known {
            ". To place them by the log, give their start time and rate"
        } else {
            ""
        };
        job.note(format!("Pictures with no time: {pictures}. They are put {interval_s} s apart, from {start}{advice}"));
    }
    if pictures < rest.len() {
        let with_log = if log_start_ms.is_some() { ", by the start of the log" } else { "" };
        job.note(format!("The video does not say when it began. It is taken to begin at {start}{with_log}"));
    }
}
