//! Frames from video, through ffmpeg.

use std::{
    fs,
    path::Path,
    time::{Duration, Instant},
};

use leadline_agent::camera::ffmpeg::{self, Ffmpeg, Next, Sampling};
use leadline_formats::navigation::moment_s;
use leadline_protocol::UnixMs;
use leadline_vision::picture;
use serde_json::Value;

use super::{
    files::{File, MOST_FILES},
    job::{Job, Outcome},
    options::{Options, to_ms},
    shots::Shot,
    timing::spoken,
};

const MOST_PX: [u32; 2] = [3840, 3840];
const TICK: Duration = Duration::from_millis(100);
/// How long ffmpeg may give nothing, besides the time that the video between two frames takes to play.
const STALL: Duration = Duration::from_secs(60);
/// A recorder with no clock says 1904 or 1970.
const EARLIEST_S: f64 = 4e7;

/// What a video's header says.
struct Header {
    duration_s: Option<f64>,
    created_ms: Option<UnixMs>,
    frames_per_s: Option<f64>,
}

/// Each video follows the one before, unless it has a later time of its own and no start was given.
pub fn extract(job: &Job, videos: &[&File], options: &Options) -> Outcome<Vec<Shot>> {
    let mut shots = Vec::new();
    let (mut start_ms, mut played_ms) = (options.start_ms, 0);
    for file in videos {
        let stage = format!("Taking frames from {}", file.name);
        let header = match probe(job, &stage, &file.path)? {
            Ok(header) => header,
            Err(cause) => {
                job.note(format!("{} was left out: {cause}", file.name));
                continue;
            }
        };
        let is_later = |&created_ms: &UnixMs| start_ms.is_none_or(|start_ms| created_ms > start_ms + played_ms + 2000);
        if let Some(created_ms) = header.created_ms.filter(is_later).filter(|_| options.start_ms.is_none()) {
            job.note(format!("{} is taken to begin at {}, as its header says", file.name, spoken(created_ms)));
            (start_ms, played_ms) = (Some(created_ms), 0);
        }
        let frames_per_s = options.frames_per_s.min(header.frames_per_s.unwrap_or(f64::MAX));
        let first = shots.len();
        let length_s = take_frames(job, &stage, file, frames_per_s, header.duration_s, &mut shots)?;
        for shot in &mut shots[first..] {
            shot.into_video_ms = shot.into_video_ms.map(|into_ms| played_ms + into_ms);
            shot.time_ms = start_ms.zip(shot.into_video_ms).map(|(start_ms, into_ms)| start_ms + into_ms);
        }
        played_ms += to_ms(header.duration_s.unwrap_or(length_s));
    }
    Ok(shots)
}

/// Returns how many seconds could be read.
fn take_frames(
    job: &Job,
    stage: &str,
    file: &File,
    frames_per_s: f64,
    duration_s: Option<f64>,
    shots: &mut Vec<Shot>,
) -> Outcome<f64> {
    let unwritable = |error| format!("Cannot keep the frames of {}: {error}.", file.name);
    fs::create_dir_all(job.scratch()).map_err(unwritable)?;
    let threads = std::thread::available_parallelism().map_or(1, |cores| (cores.get() / 2).max(1));
    let sampling = Sampling { frames_per_s, most_px: MOST_PX, threads };
    let ffmpeg = Ffmpeg::start(Path::new("ffmpeg"), &ffmpeg::file_input(&file.path), sampling)?;
    let (mut count, mut heard) = (0_u32, Instant::now());
    let complaint = loop {
        let at_s = f64::from(count) / frames_per_s;
        job.progress(stage, duration_s.map_or(0.0, |duration_s| at_s / duration_s))?;
        match ffmpeg.next(TICK) {
            Next::Picture(_) if shots.len() >= MOST_FILES => {
                return Err(format!("The video gives over {MOST_FILES} frames. Take fewer from each second."));
            }
            Next::Picture(bytes) => {
                (count, heard) = (count + 1, Instant::now());
                let Ok(size_px) = picture::check(&bytes) else { continue };
                let path = job.scratch().join(format!("{}.jpg", shots.len()));
                fs::write(&path, bytes).map_err(unwritable)?;
                let name = format!("{} at {at_s:.2} s", file.name);
                shots.push(Shot { into_video_ms: Some(to_ms(at_s)), ..Shot::new(name, path, size_px) });
            }
            Next::NotYet if heard.elapsed() < STALL + Duration::from_secs_f64(10.0 / frames_per_s) => {}
            Next::NotYet => break Some("ffmpeg stalled".to_owned()),
            Next::Ended => {
                let ending = ffmpeg.ending();
                let has_failed = !ending.status.is_some_and(|status| status.success());
                break ending.complaint.or_else(|| has_failed.then(|| "ffmpeg was stopped".to_owned()));
            }
        }
    };
    let (name, read_s) = (&file.name, f64::from(count) / frames_per_s);
    let cause = complaint.as_ref().map_or(String::new(), |complaint| format!(" ({complaint})"));
    match duration_s {
        _ if count == 0 => job.note(format!("{name} was left out: it has no frame that can be read{cause}")),
        Some(duration_s) if read_s + 1.0 < duration_s => {
            job.note(format!("{name} is cut short{cause}. Of {duration_s:.0} s, the first {read_s:.0} s were read"));
        }
        _ if complaint.is_some() => job.note(format!("{name} is damaged or cut short{cause}. {read_s:.0} s were read")),
        _ => {}
    }
    Ok(read_s)
}

/// The inner error is why this file cannot be used.
fn probe(job: &Job, stage: &str, path: &Path) -> Outcome<Result<Header, String>> {
    let entries = "format=duration:format_tags=creation_time:stream=duration,avg_frame_rate";
    let mut command =
        ffmpeg::command(Path::new("ffprobe")).map_err(|cause| format!("Video cannot be read: {cause}"))?;
    command.args(["-select_streams", "v:0", "-show_entries", entries, "-of", "json"]).args(ffmpeg::file_input(path));
    let failed = |error| format!("Cannot run ffprobe: {error}.");
    let (mut child, began) = (command.spawn().map_err(failed)?, Instant::now());
    let errors = child.stderr.take();
    let complaint = std::thread::spawn(|| errors.and_then(ffmpeg::first_complaint));
    while matches!(child.try_wait(), Ok(None)) && began.elapsed() < STALL && job.progress(stage, 0.0).is_ok() {
        std::thread::sleep(TICK / 10);
    }
    let _ = child.kill();
    let said: Value = serde_json::from_slice(&child.wait_with_output().map_err(failed)?.stdout).unwrap_or_default();
    job.progress(stage, 0.0)?;
    let (stream, format) = (&said["streams"][0], &said["format"]);
    if stream.is_null() {
        return Ok(Err(match complaint.join().ok().flatten() {
            Some(complaint) if complaint.contains("moov atom") => {
                "it has no index. It is not video, or it was cut short before its index was written".to_owned()
            }
            Some(complaint) => format!("it cannot be read as video ({complaint})"),
            None => "it holds no video".to_owned(),
        }));
    }
    let positive = |text: &str| text.parse().ok().filter(|&number: &f64| number > 0.0 && number.is_finite());
    let rate = stream["avg_frame_rate"].as_str().and_then(|rate| rate.split_once('/'));
    let created_s = format["tags"]["creation_time"].as_str().and_then(moment_s);
    Ok(Ok(Header {
        duration_s: [stream, format].iter().find_map(|part| part["duration"].as_str().and_then(positive)),
        created_ms: created_s.filter(|&created_s| created_s > EARLIEST_S).map(to_ms),
        frames_per_s: rate.and_then(|(frames, seconds)| Some((positive(frames)? / positive(seconds)?).max(0.01))),
    }))
}
