//! Keeps ffmpeg reading a camera or a video, and starts it again when it dies or stalls.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::ffmpeg::{Ffmpeg, Next, Sampling, file_input};
use super::{Picture, Reporter};

const TICK: Duration = Duration::from_millis(50);
const RESTART_PAUSE: Duration = Duration::from_secs(1);
/// A stream has to be opened and probed, and then to reach a key frame.
const FIRST_PICTURE_ALLOWANCE: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub enum Input {
    V4l2 { device: PathBuf, size_px: Option<[u32; 2]>, format: Option<String> },
    Rtsp { url: String },
    Video { file: PathBuf, repeats: bool },
}

impl Input {
    /// For people. Cameras take passwords in every part of a URL but its host.
    pub fn name(&self) -> String {
        match self {
            Self::V4l2 { device: path, .. } | Self::Video { file: path, .. } => path.display().to_string(),
            Self::Rtsp { url } => {
                let (scheme, rest) = url.split_once("://").unwrap_or_default();
                let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
                // An @ further on means that a password may hold a slash, and then the host cannot be told from it.
                let host = authority.rsplit('@').next().filter(|_| !rest[authority.len()..].contains('@'));
                host.map_or_else(|| "the stream".to_owned(), |host| format!("{scheme}://{host}"))
            }
        }
    }

    fn arguments(&self) -> Vec<OsString> {
        let words = |text: &str| text.split_whitespace().map(OsString::from).collect::<Vec<_>>();
        match self {
            Self::V4l2 { device, size_px, format } => {
                let mut arguments = words("-fflags nobuffer -f v4l2");
                if let Some([width_px, height_px]) = size_px {
                    arguments.extend(words(&format!("-video_size {width_px}x{height_px}")));
                }
                arguments.extend(format.iter().flat_map(|format| ["-input_format".into(), format.into()]));
                arguments.extend(["-i".into(), Path::new(".").join(device).into()]);
                arguments
            }
            Self::Rtsp { url } => {
                let options = "-fflags nobuffer -analyzeduration 500000 -f rtsp -rtsp_transport tcp -i";
                [words(options), vec![url.into()]].concat()
            }
            Self::Video { file, repeats } => {
                [words(if *repeats { "-re -stream_loop -1" } else { "-re" }), file_input(file)].concat()
            }
        }
    }
}

#[derive(Clone)]
pub struct Stream {
    pub input: Input,
    pub ffmpeg: PathBuf,
    pub sampling: Sampling,
    /// How overdue a picture may be.
    pub stall: Duration,
}

impl Stream {
    pub(super) fn run(&self, reporter: &Reporter) {
        while let Err(fault) = self.read_once(reporter) {
            reporter.set_fault(Some(fault));
            if !reporter.pause(RESTART_PAUSE) {
                return;
            }
        }
    }

    /// `Ok` when there is nothing more to do.
    fn read_once(&self, reporter: &Reporter) -> Result<(), String> {
        let ffmpeg = Ffmpeg::start(&self.ffmpeg, &self.input.arguments(), self.sampling)?;
        let (name, interval) = (self.input.name(), Duration::from_secs_f64(self.sampling.frames_per_s.recip()));
        let mut deadline = Instant::now() + FIRST_PICTURE_ALLOWANCE + self.stall;
        let mut last: Option<Instant> = None;
        loop {
            let next = ffmpeg.next(TICK);
            let now = Instant::now();
            match next {
                _ if reporter.is_unwanted() => return Ok(()),
                // After a gap, ffmpeg makes up the count with copies of an old picture.
                Next::Picture(_) if last.is_some_and(|last| now - last < interval / 4) => {}
                Next::Picture(bytes) => {
                    let picture = Picture::new(bytes, now, None).map_err(|cause| format!("From {name}, {cause}."))?;
                    reporter.offer(picture);
                    (last, deadline) = (Some(now), now + interval + self.stall);
                }
                Next::NotYet if now > deadline => return Err(format!("No picture is coming from {name}.")),
                Next::NotYet => {}
                Next::Ended => break,
            }
        }
        let ending = ffmpeg.ending();
        let has_left_by_itself = ending.status.is_some_and(|status| status.code().is_some());
        if matches!(self.input, Input::Video { repeats: false, .. }) && last.is_some() && has_left_by_itself {
            reporter.finish(ending.complaint);
            return Ok(());
        }
        Err(match ending.complaint.filter(|_| last.is_none()) {
            Some(complaint) => format!("Cannot read {name}: {complaint}."),
            None => format!("The pictures from {name} have stopped."),
        })
    }
}
