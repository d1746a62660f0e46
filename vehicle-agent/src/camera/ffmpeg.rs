//! An ffmpeg process that turns video into JPEGs. No shell is used, and it ends when it is dropped.

use std::ffi::OsString;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::LazyLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use leadline_protocol::wire::MAX_MESSAGE_BYTES;
use leadline_vision::picture::MAX_PIXELS;

/// Containers of video itself. Playlists are not among them, as they can name other files and hosts.
const CONTAINERS: &str = "mov,matroska,avi,mpegts,mpeg,asf,flv,h264,hevc,mjpeg";
const MOST_LINE_BYTES: u64 = 4096;
/// Has Linux kill a process once the thread that started it is gone, even if we are killed outright.
const TETHER: [&str; 4] = ["setpriv", "--pdeathsig", "KILL", "--"];

/// A command for `ffmpeg` or `ffprobe`, by name or by path. It must be waited for on the thread that starts it.
pub fn command(program: &Path) -> Result<Command, String> {
    static CAN_TETHER: LazyLock<bool> = LazyLock::new(|| {
        Command::new(TETHER[0]).args(&TETHER[1..]).arg("true").output().is_ok_and(|done| done.status.success())
    });
    let found = find(program).ok_or_else(|| {
        format!("{} is not installed. Install ffmpeg, for example with `apt install ffmpeg`.", program.display())
    })?;
    let mut command = Command::new(if *CAN_TETHER { Path::new(TETHER[0]) } else { &found });
    if *CAN_TETHER {
        command.args(&TETHER[1..]).arg(&found);
    }
    // Otherwise Ctrl-C would reach it first, and look like a broken video.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command.args(["-hide_banner", "-loglevel", "error", "-max_pixels", &MAX_PIXELS.to_string()]);
    command.env_remove("FFREPORT").env("AV_LOG_FORCE_NOCOLOR", "1");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Ok(command)
}

fn find(program: &Path) -> Option<PathBuf> {
    if program.components().count() > 1 {
        return program.is_file().then(|| program.to_owned());
    }
    let name = program.with_extension(std::env::consts::EXE_EXTENSION);
    std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(&name)).find(|path| path.is_file())
}

/// The arguments that name a video file. Whatever it is called, it is neither an option nor a protocol.
pub fn file_input(path: &Path) -> Vec<OsString> {
    let mut url = OsString::from("file:");
    url.push(path);
    let options = ["-protocol_whitelist", "file", "-format_whitelist", CONTAINERS, "-i"];
    options.into_iter().map(OsString::from).chain([url]).collect()
}

/// What is to be made of a video.
#[derive(Debug, Clone, Copy)]
pub struct Sampling {
    pub frames_per_s: f64,
    /// Larger pictures are reduced to fit, and keep their shape.
    pub most_px: [u32; 2],
    pub threads: usize,
}

pub enum Next {
    Picture(Vec<u8>),
    NotYet,
    Ended,
}

pub struct Ending {
    pub status: Option<ExitStatus>,
    /// Its first complaint, which is the cause of the rest. It holds no address.
    pub complaint: Option<String>,
}

pub struct Ffmpeg {
    child: Child,
    pictures: Receiver<Vec<u8>>,
    complaint: Option<JoinHandle<Option<String>>>,
}

impl Ffmpeg {
    /// Picture `n` is what the video showed `n / frames_per_s` seconds after its start.
    pub fn start(program: &Path, input: &[OsString], sampling: Sampling) -> Result<Self, String> {
        let Sampling { frames_per_s, most_px: [width_px, height_px], threads } = sampling;
        let filters = format!(
            "fps=fps={frames_per_s}:round=up:start_time=0,\
             scale=w='2*round(min(min({width_px},iw*sar),{height_px}*dar)/2)':h='2*round(ow/dar/2)',setsar=1"
        );
        let mut command = command(program)?;
        // A camera that looks down cannot tell which way is up, so its flag for that is noise.
        command.args(["-nostdin", "-noautorotate", "-threads", &threads.to_string()]).args(input);
        command.args(["-an", "-sn", "-dn", "-vf", &filters, "-c:v", "mjpeg", "-pix_fmt", "yuvj420p", "-q:v", "3"]);
        // Each further thread of the encoder would hold a picture back.
        command.args(["-threads", "1", "-flush_packets", "1", "-f", "mpjpeg", "pipe:1"]);
        let failed = |error: std::io::Error| format!("Cannot start ffmpeg: {error}.");
        let (sender, pictures) = sync_channel(2);
        let mut ffmpeg = Self { child: command.spawn().map_err(failed)?, pictures, complaint: None };
        if let (Some(output), Some(errors)) = (ffmpeg.child.stdout.take(), ffmpeg.child.stderr.take()) {
            let mut output = BufReader::new(output);
            let pass_on = move || std::iter::from_fn(|| next_part(&mut output)).try_for_each(|it| sender.send(it));
            thread::Builder::new().spawn(pass_on).map_err(failed)?;
            ffmpeg.complaint = Some(thread::Builder::new().spawn(|| first_complaint(errors)).map_err(failed)?);
        }
        Ok(ffmpeg)
    }

    pub fn next(&self, patience: Duration) -> Next {
        match self.pictures.recv_timeout(patience) {
            Ok(picture) => Next::Picture(picture),
            Err(RecvTimeoutError::Timeout) => Next::NotYet,
            Err(RecvTimeoutError::Disconnected) => Next::Ended,
        }
    }

    /// For after [`Next::Ended`]. It has a second to leave by itself.
    pub fn ending(mut self) -> Ending {
        let status = (0..100).find_map(|_| {
            thread::sleep(Duration::from_millis(10));
            self.child.try_wait().ok().flatten()
        });
        let complaint = self.complaint.take();
        drop(self);
        Ending { status, complaint: complaint.and_then(|reader| reader.join().ok()).flatten() }
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn next_line(reader: &mut impl BufRead) -> Option<String> {
    let mut line = Vec::new();
    reader.take(MOST_LINE_BYTES).read_until(b'\n', &mut line).ok().filter(|&length| length > 0)?;
    Some(String::from_utf8_lossy(&line).trim().to_owned())
}

/// One part of a multipart stream: headers, an empty line, and as many bytes as they say.
fn next_part(output: &mut impl BufRead) -> Option<Vec<u8>> {
    let length = std::iter::from_fn(|| next_line(output))
        .find_map(|line| line.to_ascii_lowercase().strip_prefix("content-length:")?.trim().parse::<usize>().ok())?;
    while !next_line(output)?.is_empty() {}
    let mut picture = vec![0; Some(length).filter(|&length| length <= MAX_MESSAGE_BYTES)?];
    output.read_exact(&mut picture).ok().map(|()| picture)
}

/// Reads to the end, so that ffmpeg never waits to complain.
pub fn first_complaint(errors: impl Read) -> Option<String> {
    let mut errors = BufReader::new(errors);
    let first = std::iter::from_fn(|| next_line(&mut errors)).find(|line| !line.is_empty());
    let _ = std::io::copy(&mut errors, &mut std::io::sink());
    let first = first?;
    // "[rtsp @ 0x55d0]" differs from run to run, and an address may hold a password.
    let mut text = first.as_str();
    while let Some((_, rest)) = text.strip_prefix('[').and_then(|tagged| tagged.split_once("] ")) {
        text = rest;
    }
    if text.starts_with("file:") {
        text = text.rsplit(": ").next().unwrap_or(text);
    }
    let words = text.split_whitespace().filter(|word| !word.contains("://") && !word.contains('@'));
    Some(words.collect::<Vec<_>>().join(" ").replace(" to failed", " failed").trim_end_matches('.').to_owned())
}
