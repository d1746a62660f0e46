//! Gives each picture its navigation: from its row, the logs, its own tags, the user's figures, or an assumption.

use leadline_agent::{camera::mount, drivers::replay::placer::ASSUMED_FOV_DEG};
use leadline_planning::{
    geodesy::{LocalFrame, distance_m, heading_deg},
    seen::footprint,
};
use leadline_protocol::{LatLon, Positioning};

use super::{
    contact_sheet,
    job::{Job, Outcome},
    logs::Log,
    options::Options,
    shots::Shot,
    timeline::Timeline,
    timing::{span, spoken},
};

const ASSUMED_ALTITUDE_M: f64 = 2.0;
/// A course is taken over at least this, so that it is not that of the noise.
const COURSE_BASE_M: f64 = 1.0;
const MOST_COURSE_SHOTS: usize = 25;

/// The shots are in order of time.
pub fn place(job: &Job, shots: &mut [Shot], logs: &[Log], timeline: &Timeline, options: &Options) -> Outcome {
    let is_gps = logs.iter().all(|log| log.samples.is_empty() || log.is_gps);
    let logged_courses: Vec<_> = shots.iter_mut().map(|shot| look_up(shot, timeline, is_gps)).collect();
    check_overlap(job, shots, timeline, options)?;
    give_headings(job, shots, &logged_courses, options);
    give_footprints(job, shots, logs.iter().find_map(|log| log.fov_deg), options);
    let nowhere = shots.iter().filter(|shot| shot.frame.position.is_none()).count();
    let askew = shots.iter().filter(|shot| footprint(&shot.frame).is_none()).count() - nowhere;
    if nowhere > 0 && nowhere == shots.len() && timeline.span_ms().is_none() {
        contact_sheet::lay_out(job, shots, options.given.origin);
    } else if nowhere > 0 {
        job.note(format!(
            "Pictures with no position: {nowhere} of {}. They are not on the map, but count in the summary",
            shots.len()
        ));
    }
    if askew > 0 {
        job.note(format!("Pictures that are not on the map, for an unlikely altitude, pitch or roll: {askew}"));
    }
    Ok(())
}

/// A log comes before the picture's own position, which under water is that of the last fix. Returns the log's course.
fn look_up(shot: &mut Shot, timeline: &Timeline, is_gps: bool) -> Option<f64> {
    let logged = shot.time_ms.filter(|_| shot.is_timed).map(|time_ms| timeline.at(time_ms)).unwrap_or_default();
    let frame = &mut shot.frame;
    if frame.position.is_none() {
        frame.position = logged.position.or(shot.exif.position);
        let is_gps = if logged.position.is_some() { is_gps } else { frame.position.is_some() };
        frame.positioning = is_gps.then_some(Positioning::Gps);
    }
    frame.heading_deg = frame.heading_deg.or(logged.heading_deg);
    frame.pitch_deg = frame.pitch_deg.or(logged.pitch_deg);
    frame.roll_deg = frame.roll_deg.or(logged.roll_deg);
    frame.depth_m = frame.depth_m.or(logged.depth_m).or(shot.exif.depth_m);
    frame.altitude_m = frame.altitude_m.or(logged.altitude_m);
    logged.course_deg
}

/// A log that places nothing means a mistake in a clock. If nothing else places them, that is better mended first.
fn check_overlap(job: &Job, shots: &[Shot], timeline: &Timeline, options: &Options) -> Outcome {
    let times = || shots.iter().filter(|shot| shot.is_timed).filter_map(|shot| shot.time_ms);
    let Some(((first_ms, last_ms), (from_ms, to_ms))) = span(times()).zip(timeline.span_ms()) else { return Ok(()) };
    if times().any(|time_ms| timeline.at(time_ms).position.is_some()) {
        return Ok(());
    }
    let mismatch = format!(
        "The log has no position for any picture. The pictures run from {} to {}, and the log from {} to {}. A clock \
         offset of {} s would make them begin together.",
        spoken(first_ms),
        spoken(last_ms),
        spoken(from_ms),
        spoken(to_ms),
        (from_ms - first_ms + options.clock_offset_ms) as f64 / 1000.0,
    );
    if shots.iter().all(|shot| shot.frame.position.is_none()) {
        return Err(mismatch);
    }
    job.note(mismatch);
    Ok(())
}

fn give_headings(job: &Job, shots: &mut [Shot], logged_courses: &[Option<f64>], options: &Options) {
    let places: Vec<LatLon> = shots.iter().filter_map(|shot| shot.frame.position).collect();
    let placed = shots.iter_mut().zip(logged_courses).filter(|(shot, _)| shot.frame.position.is_some());
    let (mut by_course, mut by_nothing, mut magnetic, mut last_course_deg) = (0, 0, 0, None);
    for (index, (shot, logged_course_deg)) in placed.enumerate().filter(|(_, (shot, _))| shot.frame.corners.is_none()) {
        let frame = &mut shot.frame;
        if frame.heading_deg.is_none()
            && let Some(top_deg) = shot.exif.stored_top_deg()
        {
            // That is the camera's own, however it is mounted.
            frame.heading_deg = Some(top_deg);
            magnetic += usize::from(shot.exif.is_magnetic);
            continue;
        }
        let heading_deg = frame.heading_deg.or(options.given.heading_deg).unwrap_or_else(|| {
            last_course_deg = logged_course_deg.or_else(|| course_deg(&places, index)).or(last_course_deg);
            *if last_course_deg.is_some() { &mut by_course } else { &mut by_nothing } += 1;
            last_course_deg.unwrap_or(0.0)
        });
        frame.heading_deg = Some(heading_deg.rem_euclid(360.0));
        mount(frame, options.given.rotation_deg.unwrap_or(0.0));
    }
    for (count, assumption) in [
        (by_course, "no heading, for which the course was taken"),
        (by_nothing, "no heading and no course, for which north was taken"),
        (magnetic, "a magnetic direction, which was taken as true"),
    ] {
        if count > 0 {
            job.note(format!("Pictures with {assumption}: {count}"));
        }
    }
}

fn course_deg(places: &[LatLon], index: usize) -> Option<f64> {
    let around = |reach: usize| (places[index.saturating_sub(reach)], places[(index + reach).min(places.len() - 1)]);
    let mut widening = (1..=MOST_COURSE_SHOTS).map(around);
    let long_enough = widening.find(|&(from, to)| distance_m(from, to) >= COURSE_BASE_M);
    let (from, to) = long_enough.unwrap_or_else(|| around(MOST_COURSE_SHOTS));
    (from != to).then(|| heading_deg(LocalFrame::new(from).to_local(to).coords))
}

fn give_footprints(job: &Job, shots: &mut [Shot], logged_fov_deg: Option<f64>, options: &Options) {
    let mut altitudes_m: Vec<f64> = shots.iter().filter_map(|shot| shot.frame.altitude_m).collect();
    altitudes_m.sort_by(f64::total_cmp);
    let usual_m =
        options.given.altitude_m.or(altitudes_m.get(altitudes_m.len() / 2).copied()).unwrap_or(ASSUMED_ALTITUDE_M);
    let (mut no_altitude, mut no_fov, mut fov_in_air_deg) = (0, 0, None);
    for shot in shots.iter_mut().filter(|shot| shot.frame.position.is_some() && shot.frame.corners.is_none()) {
        let tagged_deg = shot.exif.fov_deg(shot.size_px());
        let frame = &mut shot.frame;
        frame.fov_deg = options.given.fov_deg.or(frame.fov_deg).or(logged_fov_deg);
        if frame.fov_deg.is_none() {
            frame.fov_deg = tagged_deg.or(Some(ASSUMED_FOV_DEG));
            (no_fov, fov_in_air_deg) = (no_fov + usize::from(tagged_deg.is_none()), fov_in_air_deg.or(tagged_deg));
        }
        if frame.altitude_m.is_none() {
            // It is kept only as corners, or the chart of depths would show it as a sounding.
            frame.altitude_m = Some(usual_m);
            (frame.corners, frame.altitude_m) = (footprint(frame), None);
            no_altitude += 1;
        }
    }
    if no_altitude > 0 && options.given.altitude_m.is_none() {
        job.note(format!(
            "Pictures with no altitude, for which {usual_m:.1} m above the seabed was taken: {no_altitude}"
        ));
    }
    if no_fov > 0 {
        job.note(format!("Pictures with no field of view, for which {ASSUMED_FOV_DEG}° was taken: {no_fov}"));
    }
    if let Some(fov_deg) = fov_in_air_deg {
        job.note(format!(
            "The field of view comes from the focal length, at first {fov_deg:.0}°. Behind a flat port it is about a \
             quarter less"
        ));
    }
}
