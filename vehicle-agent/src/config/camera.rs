//! The `[camera]` of a vehicle's configuration.

use std::path::PathBuf;
use std::time::Duration;

use leadline_formats::FormatError;
use leadline_protocol::Camera;
use serde::Deserialize;

use super::{Source, Table};
use crate::camera::{self, CameraSettings, Folder, Input, Stream, ffmpeg::Sampling};
use crate::drivers::Need;

const DEFAULT_SIZE_PX: [u32; 2] = [1280, 720];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CameraKeys {
    device: Option<PathBuf>,
    url: Option<String>,
    video: Option<PathBuf>,
    folder: Option<PathBuf>,
    fov_deg: Option<f64>,
    frames_per_s: Option<f64>,
    size_px: Option<[u32; 2]>,
    rotation_deg: Option<f64>,
    delay_s: Option<f64>,
    altitude_m: Option<f64>,
    stall_s: Option<f64>,
    format: Option<String>,
    repeat: Option<bool>,
    #[serde(default)]
    vital: bool,
    ffmpeg: Option<PathBuf>,
}

impl Source<'_> {
    /// `fov_deg` is that of a calibration.
    pub(super) fn camera(
        &self,
        root: &Table,
        keys: CameraKeys,
        fov_deg: Option<f64>,
    ) -> Result<CameraSettings, FormatError> {
        let section = self.section(root, "camera")?;
        for (key, value, range) in [
            ("fov_deg", keys.fov_deg, 1.0..=179.0),
            ("frames_per_s", keys.frames_per_s, 0.01..=10.0),
            ("rotation_deg", keys.rotation_deg, -360.0..=360.0),
            ("delay_s", keys.delay_s, 0.0..=60.0),
            ("altitude_m", keys.altitude_m, 0.05..=1000.0),
            ("stall_s", keys.stall_s, 0.5..=600.0),
        ] {
            self.within(&section, key, value, range)?;
        }
        let [width_px, height_px] = keys.size_px.unwrap_or(DEFAULT_SIZE_PX);
        for side_px in [width_px, height_px] {
            self.within(&section, "size_px", Some(side_px.into()), 16.0..=8192.0)?;
        }
        let source = self.camera_source(&section, &keys)?;
        let fov_deg = fov_deg.or(keys.fov_deg).ok_or_else(|| {
            self.error(section.span(), "[camera] needs fov_deg, its field of view across the picture's width")
        })?;
        Ok(CameraSettings {
            source,
            camera: Camera { width_px, height_px, fov_deg },
            rotation_deg: keys.rotation_deg.unwrap_or(0.0),
            delay: Duration::from_secs_f64(keys.delay_s.unwrap_or(0.0)),
            altitude_m: keys.altitude_m,
            need: if keys.vital { Need::ToStart } else { Need::Optional },
        })
    }

    fn camera_source(&self, section: &Table, keys: &CameraKeys) -> Result<camera::Source, FormatError> {
        let fail = |key: &str, cause: &str| Err(self.error_at(section, key, cause));
        for (key, applies) in [
            ("format", keys.device.is_some()),
            ("repeat", keys.video.is_some()),
            ("frames_per_s", keys.folder.is_none()),
            ("stall_s", keys.folder.is_none()),
        ] {
            if !applies && section.get_ref().get(key).is_some() {
                return fail(key, &format!("{key} does not apply to this kind of camera; take it out"));
            }
        }
        let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let input = match (&keys.device, &keys.url, &keys.video, &keys.folder) {
            (Some(_), ..) if !keys.format.as_deref().is_none_or(is_name) => {
                return fail("format", r#"format must be a name such as "mjpeg", "h264" or "yuyv422""#);
            }
            (Some(device), None, None, None) => {
                Input::V4l2 { device: self.folder.join(device), size_px: keys.size_px, format: keys.format.clone() }
            }
            // The message does not quote it, for it may hold a password.
            (None, Some(url), None, None) if !is_rtsp(url) => {
                return fail("url", "url must begin with rtsp:// or rtsps://, with %20 for any space");
            }
            (None, Some(url), None, None) => Input::Rtsp { url: url.clone() },
            (None, None, Some(file), None) => match self.folder.join(file) {
                file if file.is_file() => Input::Video { file, repeats: keys.repeat.unwrap_or(false) },
                file => return fail("video", &format!("there is no file {}", file.display())),
            },
            (None, None, None, Some(path)) => {
                return Ok(camera::Source::Folder(Folder { path: self.folder.join(path), most_px: keys.size_px }));
            }
            _ => return Err(self.error(section.span(), "[camera] needs just one of device, url, video and folder")),
        };
        let most_px = keys.size_px.unwrap_or(DEFAULT_SIZE_PX);
        let by_path = |program: &PathBuf| {
            if program.components().count() > 1 { self.folder.join(program) } else { program.clone() }
        };
        Ok(camera::Source::Stream(Stream {
            input,
            ffmpeg: keys.ffmpeg.as_ref().map_or_else(|| "ffmpeg".into(), by_path),
            sampling: Sampling { frames_per_s: keys.frames_per_s.unwrap_or(2.0), most_px, threads: 1 },
            stall: Duration::from_secs_f64(keys.stall_s.unwrap_or(5.0)),
        }))
    }
}

fn is_rtsp(url: &str) -> bool {
    (url.starts_with("rtsp://") || url.starts_with("rtsps://"))
        && !url.contains(|it: char| it.is_whitespace() || it.is_control())
}
