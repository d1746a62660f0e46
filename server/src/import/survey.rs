//! From an import's files to the frames and the track of its mission.

use leadline_formats::{frames::natural_order, track::Sample};
use leadline_planning::geodesy::distance_m;
use leadline_protocol::{Mode, Positioning, Telemetry, import_api::SurveyFile};

use super::{
    files::File,
    job::{Job, Outcome},
    logs,
    options::Options,
    placing,
    shots::{self, Shot},
    timeline::Timeline,
    timing, video,
};
use crate::store::MISSION_NAME_CHARS;

/// A log that is faster than this is thinned.
const LEAST_INTERVAL_MS: i64 = 100;

/// Both lists are in order of time.
pub struct Survey {
    pub name: String,
    pub shots: Vec<Shot>,
    pub track: Vec<Sample>,
    pub positioning: Option<Positioning>,
}

pub fn read(job: &Job, files: &[File], options: &Options) -> Outcome<Survey> {
    let mut files: Vec<&File> = files.iter().collect();
    files.sort_by(|a, b| natural_order(&a.name, &b.name));
    let of_kind = |kinds: &[Option<SurveyFile>]| -> Vec<&File> {
        files.iter().copied().filter(|file| kinds.contains(&SurveyFile::of(&file.name))).collect()
    };
    let mut shots = shots::examine(job, &of_kind(&[Some(SurveyFile::Picture)]))?;
    let mut logs = logs::read(job, &of_kind(&[Some(SurveyFile::Log), None]), &mut shots, options)?;
    shots.extend(video::extract(job, &of_kind(&[Some(SurveyFile::Video)]), options)?);
    job.progress("Placing the pictures", 0.0)?;
    timing::settle(job, &mut shots, &mut logs, options)?;

    let mut samples: Vec<Sample> = logs.iter().flat_map(|log| &log.samples).copied().collect();
    samples.sort_by_key(|sample| sample.time_ms);
    if shots.is_empty() && samples.is_empty() {
        let notes = job.view().notes;
        return Err(format!(
            "There is nothing to import. {}",
            notes.first().map_or("The log is empty.", String::as_str)
        ));
    }
    let timeline = Timeline::new(&samples);
    placing::place(job, &mut shots, &logs, &timeline, options)?;
    if shots.is_empty() && timeline.span_ms().is_none() {
        job.note("The log has no positions, so nothing is on the map");
    }
    let (track, is_gps) = match timeline.span_ms() {
        None if samples.is_empty() || shots.iter().any(|shot| shot.frame.position.is_some()) => {
            (track_of_shots(&shots), shots.iter().any(|shot| shot.frame.positioning.is_some()))
        }
        _ => (track_of_logs(&samples, &timeline), logs.iter().all(|log| log.samples.is_empty() || log.is_gps)),
    };
    let name = options.given.name.clone().unwrap_or_else(|| name_of(&files));
    Ok(Survey { name, shots, track, positioning: is_gps.then_some(Positioning::Gps) })
}

/// The folder that holds them all, or else the likeliest file.
fn name_of(files: &[&File]) -> String {
    let folder = |file: &File| file.name.split_once('/').map(|(folder, _)| folder.to_owned());
    let common = files
        .first()
        .and_then(|first| folder(first))
        .filter(|name| files.iter().all(|file| folder(file).as_ref() == Some(name)));
    let kinds = [SurveyFile::Video, SurveyFile::Log, SurveyFile::Picture];
    let likeliest = kinds.iter().find_map(|&kind| files.iter().find(|file| SurveyFile::of(&file.name) == Some(kind)));
    let name = common.or_else(|| Some(likeliest.or(files.first())?.name.clone())).unwrap_or_default();
    name.chars().take(MISSION_NAME_CHARS).collect()
}

/// Each sample gains what the other sensors said at the time, but for a sounding, which is never made up.
fn track_of_logs(samples: &[Sample], timeline: &Timeline) -> Vec<Sample> {
    let mut track: Vec<Sample> = Vec::new();
    for sample in samples {
        match track.last_mut().filter(|last| sample.time_ms - last.time_ms < LEAST_INTERVAL_MS) {
            Some(last) => last.altitude_m = last.altitude_m.or(sample.altitude_m),
            None => track.push(Sample { altitude_m: sample.altitude_m, ..timeline.at(sample.time_ms) }),
        }
    }
    with_speeds(track)
}

fn track_of_shots(shots: &[Shot]) -> Vec<Sample> {
    let sample = |Shot { time_ms, frame, .. }: &Shot| Sample {
        time_ms: time_ms.unwrap_or_default(),
        position: frame.position,
        heading_deg: frame.heading_deg,
        depth_m: frame.depth_m,
        altitude_m: frame.altitude_m,
        ..Sample::default()
    };
    let track = shots.iter().map(sample).collect();
    if shots.iter().all(|shot| shot.is_timed) { with_speeds(track) } else { track }
}

fn with_speeds(mut track: Vec<Sample>) -> Vec<Sample> {
    for index in 1..track.len() {
        let (before, now) = (track[index - 1], &mut track[index]);
        let moved = before.position.zip(now.position).filter(|_| now.time_ms > before.time_ms);
        let made_good = moved.map(|(from, to)| 1000.0 * distance_m(from, to) / (now.time_ms - before.time_ms) as f64);
        now.speed_m_s = now.speed_m_s.or(made_good);
    }
    track
}

pub fn telemetry(sample: &Sample, positioning: Option<Positioning>) -> Telemetry {
    Telemetry {
        mode: Mode::Replaying,
        position: sample.position,
        positioning: positioning.filter(|_| sample.position.is_some()),
        heading_deg: sample.heading_deg.or(sample.course_deg),
        pitch_deg: sample.pitch_deg,
        roll_deg: sample.roll_deg,
        speed_m_s: sample.speed_m_s,
        depth_m: sample.depth_m,
        altitude_m: sample.altitude_m,
        battery_pct: sample.battery_pct,
        ..Telemetry::default()
    }
}
