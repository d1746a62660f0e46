//! Writes a survey to the log, a little at a time, as vehicles share the writer.

use std::time::Instant;

use leadline_protocol::{Entry, Event, Record, Severity, UnixMs};

use super::{
    files::{self, MOST_PICTURE_BYTES},
    job::{Job, Outcome},
    survey::{Survey, telemetry},
    timing::span,
};
use crate::store::{ImportChange, StoreError};

const BATCH_RECORDS: usize = 128;
const BATCH_BYTES: usize = 1 << 20;

pub fn write(job: &Job, survey: Survey, commit: impl Fn(ImportChange) -> Result<(), StoreError>) -> Outcome {
    let Survey { name, shots, track, positioning } = survey;
    let times = track.iter().map(|sample| sample.time_ms).chain(shots.iter().filter_map(|shot| shot.time_ms));
    let (started_ms, _) = span(times).unwrap_or_default();
    let commit = |change| commit(change).map_err(|error| error.to_string());
    commit(ImportChange::Begin { name, started_ms })?;

    let notes = job.view().notes.into_iter().map(|note| Event::new(Severity::Warning, "import_note", note));
    let summary = format!("Imported. Frames: {}. Samples: {}.", shots.len(), track.len());
    let events = notes.chain([Event::new(Severity::Info, "imported", summary)]);
    let events: Vec<_> = events.map(|event| Ok((started_ms, Entry::Event(event), Vec::new()))).collect();
    let total = events.len() + track.len() + shots.len();
    let samples =
        track.iter().map(|sample| Ok((sample.time_ms, Entry::Telemetry(telemetry(sample, positioning)), Vec::new())));
    let frames = shots.iter().map(|shot| -> Outcome<(UnixMs, Entry, Vec<u8>)> {
        let picture =
            files::read(&shot.path, MOST_PICTURE_BYTES).map_err(|cause| format!("{}: {cause}", shot.name()))?;
        // So that the disk need not hold the survey twice.
        let _ = std::fs::remove_file(&shot.path);
        Ok((shot.time_ms.unwrap_or(started_ms), Entry::Frame(shot.frame.clone()), picture))
    });

    let (mut batch, mut bytes) = (Vec::new(), 0);
    for (item, count) in events.into_iter().chain(samples).chain(frames).zip(1..) {
        let (time_ms, entry, picture) = item?;
        bytes += picture.len();
        batch.push((Record { seq: count as u64, time_ms, mission: job.id.clone(), entry }, picture));
        if batch.len() == BATCH_RECORDS || bytes >= BATCH_BYTES || count == total {
            let began = Instant::now();
            commit(ImportChange::Add(std::mem::take(&mut batch)))?;
            bytes = 0;
            job.progress("Writing the mission", count as f64 / total as f64)?;
            // The writer is left idle for half as long as it was busy.
            std::thread::sleep(began.elapsed() / 2);
        }
    }
    commit(ImportChange::Finish)?;
    job.set_counts(shots.len(), track.len());
    Ok(())
}
