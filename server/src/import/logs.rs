//! A survey's navigation: sensor logs and tables, which go by time or name their pictures.

use std::{collections::HashMap, path::Path};

use leadline_agent::drivers::replay::placer::{MOST_LOCAL_M, Placer};
use leadline_formats::{
    frames::{PictureFinder, name_of},
    navigation::{self, Clock, Fix, Navigation, Refusal},
    track::{self, MOST_LOG_BYTES, Sample},
};
use leadline_protocol::{Frame, LatLon, Positioning, UnixMs, import_api::SurveyFile};

use super::{
    files::{self, File, some_of},
    job::{Job, Outcome},
    options::{Options, to_ms},
    shots::Shot,
};

pub struct Log {
    pub name: String,
    pub clock: Clock,
    /// Empty for a table that names its pictures.
    pub samples: Vec<Sample>,
    /// The shots that it names, each with its time by `clock`.
    pub named: Vec<(usize, UnixMs)>,
    pub fov_deg: Option<f64>,
    /// Whether its positions are free of drift.
    pub is_gps: bool,
}

/// Reads every file that is neither a picture nor a video. Shots that a table names are given its navigation.
pub fn read(job: &Job, others: &[&File], shots: &mut [Shot], options: &Options) -> Outcome<Vec<Log>> {
    // The first table to name a picture keeps it, and a folder may also hold the likes of truth.csv.
    let mut others = others.to_vec();
    others.sort_by_key(|file| !name_of(&file.path).to_lowercase().contains("nav"));
    let (mut logs, mut unused) = (Vec::new(), Vec::new());
    for (index, file) in others.iter().enumerate() {
        job.progress("Reading the navigation", index as f64 / others.len() as f64)?;
        let bytes = files::read(&file.path, MOST_LOG_BYTES as u64);
        let read = match bytes {
            Ok(bytes) if track::is_log(&file.name, &bytes) => sensor_log(job, &file.name, &bytes),
            Ok(_) if SurveyFile::of(&file.name).is_none() => {
                unused.push(file.name.as_str());
                continue;
            }
            Ok(bytes) => Table { job, file, number: index, options }.read(&bytes, shots)?,
            Err(cause) => Err(cause),
        };
        match read {
            Ok(log) => logs.push(log),
            Err(cause) => job.note(format!("{} is not used: {cause}", file.name)),
        }
    }
    if !unused.is_empty() {
        job.note(format!("These are not JPEG, PNG, video or a log, and are not used: {}", some_of(&unused)));
    }
    Ok(logs)
}

fn sensor_log(job: &Job, name: &str, bytes: &[u8]) -> Result<Log, String> {
    let track = track::read(name, bytes).map_err(|error| error.cause)?;
    track.notes.iter().for_each(|note| job.note(format!("{name}: {note}")));
    let is_gps = track.samples.iter().all(|sample| is_at_surface(sample.depth_m));
    let clock = match track.samples.first() {
        _ if track.is_dated => Clock::Dated,
        // A log with no clock at all counts from its own start.
        Some(first) if first.time_ms <= 1000 => Clock::Elapsed,
        _ => Clock::OfDay,
    };
    Ok(Log { name: name.to_owned(), clock, samples: track.samples, named: Vec::new(), fov_deg: None, is_gps })
}

/// Latitudes and longitudes from there are taken for a receiver's.
fn is_at_surface(depth_m: Option<f64>) -> bool {
    depth_m.is_none_or(|depth_m| depth_m < 1.0)
}

fn is_gps(navigation: &Navigation) -> bool {
    navigation
        .fixes
        .iter()
        .all(|fix| fix.east_north_m.is_none() && fix.transform.is_none() && is_at_surface(fix.depth_m))
}

struct Table<'a> {
    job: &'a Job,
    file: &'a File,
    number: usize,
    options: &'a Options,
}

impl Table<'_> {
    /// A mistake in navigation fails the import, since its pictures would go to the wrong place or to none. The inner
    /// error is why the file is of no use.
    fn read(&self, bytes: &[u8], shots: &mut [Shot]) -> Outcome<Result<Log, String>> {
        let name = &self.file.name;
        let by_name = navigation::read_by_name(name, bytes);
        if let Ok(navigation) = &by_name {
            let found = self.find(&navigation.fixes, shots);
            if found.iter().flatten().any(|&index| shots[index].row.is_none()) {
                return self.by_name(navigation, &found, shots).map(Ok);
            } else if found.iter().any(Option::is_some) {
                return Ok(Err("another table has placed its pictures".to_owned()));
            }
        }
        match (navigation::read_by_time(name, bytes), by_name) {
            (Ok(navigation), _) => self.by_time(&navigation).map(Ok),
            (Err(Refusal::Unsound(error)), _) | (_, Err(Refusal::Unsound(error))) => Err(error.to_string()),
            (_, Ok(_)) => Ok(Err("it has no times, and names none of the pictures".to_owned())),
            (Err(Refusal::NotNavigation(one)), Err(Refusal::NotNavigation(other))) => {
                let with_header = [one, other].into_iter().find(|error| !error.place.is_empty());
                let neither = "it is not a sensor log, and has no header row with a column named time or file";
                Ok(Err(with_header.map_or(neither.to_owned(), |error| error.cause)))
            }
        }
    }

    /// The shot of each row: one near the table, or else the only one of that name.
    fn find(&self, fixes: &[Fix], shots: &[Shot]) -> Vec<Option<usize>> {
        let finder = PictureFinder::new(self.file.path.parent().unwrap_or(Path::new("")));
        let by_path: HashMap<&Path, usize> =
            shots.iter().enumerate().map(|(at, shot)| (shot.path.as_path(), at)).collect();
        let stem = |name: &str| {
            let name = name.rsplit(['/', '\\']).next().unwrap_or(name).to_lowercase();
            let is_picture = SurveyFile::of(&name) == Some(SurveyFile::Picture);
            name.rsplit_once('.').filter(|_| is_picture).map_or(name.as_str(), |(stem, _)| stem).to_owned()
        };
        let mut by_stem = HashMap::new();
        for (index, shot) in shots.iter().enumerate().filter(|(_, shot)| shot.into_video_ms.is_none()) {
            by_stem.entry(stem(shot.name())).and_modify(|only| *only = None).or_insert(Some(index));
        }
        let find = |fix: &Fix| match finder.find(&fix.file) {
            Some(path) => by_path.get(path.as_path()).copied(),
            None => *by_stem.get(&stem(&fix.file))?,
        };
        fixes.iter().map(find).collect()
    }

    fn by_name(&self, navigation: &Navigation, found: &[Option<usize>], shots: &mut [Shot]) -> Outcome<Log> {
        let (mut placer, mut named, mut missing) = (self.placer(navigation), Vec::new(), Vec::new());
        let positioning = is_gps(navigation).then_some(Positioning::Gps);
        for (fix, &index) in navigation.fixes.iter().zip(found) {
            match index.map(|index| (index, &mut shots[index])) {
                Some((index, shot)) if shot.row.is_none() => {
                    let frame = self.place(&mut placer, fix, Some(shot.size_px()))?;
                    (shot.frame, shot.row) =
                        (Frame { file: shot.frame.file.take(), positioning, ..frame }, Some((self.number, fix.line)));
                    named.extend(fix.time_s.map(|time_s| (index, to_ms(time_s))));
                }
                Some(_) => {}
                None => missing.push(fix.file.as_str()),
            }
        }
        if !missing.is_empty() {
            self.job.note(format!("{} names pictures that are missing or bad: {}", self.file.name, some_of(&missing)));
        }
        Ok(Log { named, ..self.log(navigation) })
    }

    fn by_time(&self, navigation: &Navigation) -> Outcome<Log> {
        let mut placer = self.placer(navigation);
        let sample = |fix: &Fix| {
            Ok(Sample {
                time_ms: to_ms(fix.time_s.unwrap_or(0.0)),
                position: self.place(&mut placer, fix, None)?.position,
                heading_deg: fix.heading_deg,
                pitch_deg: fix.pitch_deg,
                roll_deg: fix.roll_deg,
                depth_m: fix.depth_m,
                altitude_m: fix.altitude_m,
                ..Sample::default()
            })
        };
        let samples = navigation.fixes.iter().map(sample).collect::<Outcome<_>>()?;
        Ok(Log { samples, fov_deg: navigation.fixes.iter().find_map(|fix| fix.fov_deg), ..self.log(navigation) })
    }

    fn log(&self, navigation: &Navigation) -> Log {
        let name = self.file.name.clone();
        navigation.notes.iter().for_each(|note| self.job.note(format!("{name}: {note}")));
        Log {
            name,
            clock: navigation.clock,
            samples: Vec::new(),
            named: Vec::new(),
            fov_deg: None,
            is_gps: is_gps(navigation),
        }
    }

    fn placer(&self, navigation: &Navigation) -> Placer {
        let given = &self.options.given;
        let is_local =
            |fix: &Fix| fix.lat_lon.is_none() && self.gridless_m(fix).is_some_and(|far_m| far_m <= MOST_LOCAL_M);
        if given.origin.is_none() && navigation.fixes.iter().any(is_local) {
            self.job.note(format!(
                "{} is in local metres, and is put at latitude 0, longitude 0. Give the origin to put it in its place",
                self.file.name
            ));
        }
        Placer::new(Some(given.origin.unwrap_or(LatLon::new(0.0, 0.0))), given.epsg, None)
    }

    /// How far a row's metres are from their zero, if no grid is named for them.
    fn gridless_m(&self, fix: &Fix) -> Option<f64> {
        let [east_m, north_m] = fix.east_north_m.or(fix.transform.map(|transform| transform.east_north_m(0.0, 0.0)))?;
        fix.epsg.or(self.options.given.epsg).is_none().then(|| east_m.hypot(north_m))
    }

    fn place(&self, placer: &mut Placer, fix: &Fix, size_px: Option<(u32, u32)>) -> Outcome<Frame> {
        let at_line = |cause: &str| format!("{}, line {}: {cause}", self.file.name, fix.line);
        let frame = match self.gridless_m(fix) {
            Some(_) if fix.lat_lon.is_some() && self.options.given.origin.is_none() => {
                placer.frame(&Fix { transform: None, ..fix.clone() }, size_px)
            }
            Some(far_m) if far_m > MOST_LOCAL_M && fix.lat_lon.is_none() => {
                Err("the position seems to be on a map grid. Give its EPSG code.".to_owned())
            }
            _ => placer.frame(fix, size_px),
        };
        frame.map_err(|cause| at_line(&cause))
    }
}
