//! Cameras, with the real ffmpeg.

mod rtsp;

use std::fs;
use std::io::Read;
use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use leadline_agent::camera::{mount, place_between};
use leadline_agent::config::Config;
use leadline_agent::drivers::{Driver, Helm, Readings};
use leadline_agent::{Agent, Contact};
use leadline_planning::geodesy::{distance_m, turn_deg};
use leadline_protocol::{Action, Entry, Event, Frame, LatLon, safety::Check};
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(90);

/// A test pattern at ten frames a second.
fn make_video(path: &Path, seconds: u32, format: &str) {
    let pattern = format!("testsrc=size=320x240:rate=10:duration={seconds}");
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-v", "error", "-f", "lavfi", "-i", &pattern, "-c:v", "libx264", "-pix_fmt", "yuv420p"]);
    ffmpeg.args(["-g", "5", "-bf", "0", "-threads", "1", "-f", format]).arg(path);
    assert!(ffmpeg.status().expect("ffmpeg is needed: run `cargo xtask setup`").success());
}

fn write_config(folder: &Path, camera: &str) -> std::path::PathBuf {
    let path = folder.join("boat.toml");
    fs::write(&path, format!("id = 'a'\n[driver]\nkind = 'simulator'\n[camera]\nfov_deg = 70\n{camera}")).unwrap();
    path
}

/// A simulated boat under way, and all that its camera has said.
struct Boat {
    driver: Box<dyn Driver>,
    readings: Vec<(Instant, Readings)>,
    frames: Vec<(Frame, Vec<u8>)>,
    events: Vec<Event>,
    /// Each change of health.
    faults: Vec<Option<String>>,
}

impl Boat {
    fn new(folder: &TempDir, camera: &str) -> Self {
        let driver = Config::load(&write_config(folder.path(), camera)).unwrap().driver;
        Self { driver, readings: Vec::new(), frames: Vec::new(), events: Vec::new(), faults: Vec::new() }
    }

    fn run_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed() < PATIENCE, "{} frames, {:?}", self.frames.len(), self.faults);
            let helm = Helm::Steer { speed_m_s: 1.0, turn_rate_deg_s: 0.0 };
            let mut sensed = self.driver.step(100 * self.readings.len() as i64, 0.1, helm);
            self.readings.push((Instant::now(), sensed.readings));
            self.frames.extend(sensed.exposure.map(|exposure| (exposure.frame, (exposure.develop)().unwrap())));
            self.events.append(&mut sensed.events);
            self.faults.push(sensed.devices.pop().unwrap().fault);
            self.faults.dedup();
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn run_for(&mut self, time: Duration) {
        let end = Instant::now() + time;
        self.run_until(|_| Instant::now() > end);
    }

    fn fault(&self, words: &str) -> Option<&str> {
        self.faults.iter().flatten().map(String::as_str).find(|fault| fault.contains(words))
    }
}

#[test]
fn a_video_gives_frames_of_the_asked_size_whatever_it_is_called() {
    let folder = tempfile::tempdir().unwrap();
    make_video(&folder.path().join("-f concat:$(x) 100%.mp4"), 2, "mp4");
    let mut boat = Boat::new(&folder, "video = '-f concat:$(x) 100%.mp4'\nsize_px = [160, 160]\nframes_per_s = 2");
    boat.run_until(|boat| boat.events.iter().any(|event| event.code == "video_finished"));
    assert!((1..=5).contains(&boat.frames.len()), "{}", boat.frames.len());
    for (frame, picture) in &boat.frames {
        assert_eq!((frame.width_px, frame.height_px, frame.fov_deg), (160, 120, Some(70.0)));
        assert_eq!(leadline_vision::picture::check(picture), Ok((160, 120)));
        assert!(frame.position.is_some());
    }
    assert_eq!(boat.faults.last(), Some(&None));
}

#[test]
fn an_rtsp_camera_that_stalls_or_hangs_up_is_opened_again_and_its_password_is_never_shown() {
    let folder = tempfile::tempdir().unwrap();
    make_video(&folder.path().join("a.h264"), 3, "h264");
    let port = rtsp::serve(fs::read(folder.path().join("a.h264")).unwrap(), "admin:hunter2");
    let keys = |password: &str| {
        format!("url = 'rtsp://admin:{password}@127.0.0.1:{port}/a?key={password}'\nstall_s = 1\nframes_per_s = 5")
    };

    let mut refused = Boat::new(&folder, &keys("hunter3"));
    refused.run_until(|boat| boat.fault("401").is_some());
    assert!(refused.fault(&format!("rtsp://127.0.0.1:{port}")).is_some() && refused.fault("hunter").is_none());
    drop(refused);

    let mut boat = Boat::new(&folder, &keys("hunter2"));
    boat.run_until(|boat| boat.fault("No picture is coming").is_some());
    boat.run_until(|boat| boat.fault("have stopped").is_some());
    let so_far = boat.frames.len();
    boat.run_until(|boat| boat.frames.len() > so_far && boat.faults.last() == Some(&None));
    assert_eq!((boat.frames[0].0.width_px, boat.fault("hunter")), (320, None));
}

#[test]
#[cfg(target_os = "linux")]
fn a_stalled_ffmpeg_does_not_outlive_an_agent_that_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let [camera, station] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let config = write_config(folder.path(), &format!("url = 'rtsp://{}/'", camera.local_addr().unwrap()));
    let mut agent = Command::new(env!("CARGO_BIN_EXE_leadline-agent"));
    agent.args(["--station", &station.local_addr().unwrap().to_string(), "--config"]).arg(config);
    let mut agent = agent.stderr(Stdio::null()).spawn().unwrap();
    let (mut connection, _) = camera.accept().unwrap();
    agent.kill().unwrap();
    agent.wait().unwrap();
    connection.set_read_timeout(Some(PATIENCE)).unwrap();
    connection.read_to_end(&mut Vec::new()).expect("ffmpeg still holds the connection");
}

#[test]
fn a_missing_ffmpeg_or_device_is_a_fault_that_names_it() {
    let folder = tempfile::tempdir().unwrap();
    Boat::new(&folder, "device = 'video0'\nffmpeg = 'bin/ffmpeg'")
        .run_until(|boat| boat.fault("bin/ffmpeg is not installed").is_some());
    let mut boat = Boat::new(&folder, "device = 'video0'\nformat = 'mjpeg'\nsize_px = [640, 480]");
    boat.run_until(|boat| boat.fault("Cannot open video device").is_some());
    assert!(boat.fault("video0: No such file").is_some(), "{:?}", boat.faults);
}

#[test]
fn a_watched_folder_gives_each_new_picture_once_and_whole_with_the_navigation_of_its_moment() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let save = |name: &str, shade: u8| {
        let picture = image::RgbImage::from_fn(200, 100, |x, y| [shade, (x * y) as u8, 0].into());
        picture.save_with_format(path(name), image::ImageFormat::Jpeg).unwrap();
    };
    save("old.jpg", 0);
    save("slow.part", 100);
    std::thread::sleep(Duration::from_millis(50));
    let mut boat = Boat::new(&folder, "folder = '.'\ndelay_s = 1\nrotation_deg = 90\nsize_px = [100, 100]");
    boat.run_for(Duration::from_secs(2));

    let whole = fs::read(path("slow.part")).unwrap();
    let (began, written) = (Instant::now(), fs::write(path("slow.jpg"), &whole[..whole.len() - 40]));
    written.unwrap();
    boat.run_for(Duration::from_millis(1500));
    assert!(boat.frames.is_empty());
    fs::write(path("slow.jpg"), &whole).unwrap();
    boat.run_until(|boat| boat.frames.len() == 1);
    fs::rename(path("slow.jpg"), path("renamed.jpg")).unwrap();
    boat.run_for(Duration::from_millis(800));
    save("renamed.jpg", 200);
    boat.run_until(|boat| boat.frames.len() == 2);
    boat.run_for(Duration::from_millis(800));
    let names: Vec<_> = boat.frames.iter().map(|(frame, _)| frame.file.as_deref().unwrap()).collect();
    assert_eq!(names, ["slow.jpg", "renamed.jpg"]);

    let frame = &boat.frames[0].0;
    let at = |moment: Instant| boat.readings.iter().find(|(then, _)| *then >= moment).unwrap().1;
    let (then, on_arrival) = (at(began - Duration::from_secs(1)), boat.readings.last().unwrap().1);
    let off_m = |readings: Readings| distance_m(frame.position.unwrap(), readings.position.unwrap());
    assert!(off_m(then) < off_m(at(began)) && off_m(then) < off_m(on_arrival) / 4.0, "{} m", off_m(then));
    assert!((turn_deg(then.heading_deg.unwrap(), frame.heading_deg.unwrap()) - 90.0).abs() < 10.0);
    assert_eq!((frame.width_px, frame.height_px), (100, 50));
}

#[test]
fn a_camera_turned_to_starboard_takes_the_hulls_pitch_for_roll_and_the_antimeridian_is_no_jump() {
    let mut frame = Frame { heading_deg: Some(300.0), pitch_deg: Some(10.0), roll_deg: Some(0.0), ..Frame::default() };
    mount(&mut frame, 90.0);
    let angles = [frame.heading_deg, frame.pitch_deg, frame.roll_deg].map(|angle| angle.unwrap().round());
    assert_eq!(angles, [30.0, 0.0, 10.0]);
    let place = place_between(LatLon::new(0.0, 179.99), LatLon::new(0.0, -179.99), 0.75);
    assert!((place.lon + 179.995).abs() < 1e-9);
}

#[test]
fn a_mistake_in_the_camera_is_reported_with_its_line_and_without_the_password() {
    let folder = tempfile::tempdir().unwrap();
    for (keys, line, cause) in [
        ("", 4, "just one of"),
        ("folder = '.'\ndevice = 'a'", 4, "just one of"),
        ("url = '-i http://a:hunter2@b'", 6, "must begin with rtsp://"),
        ("video = 'nowhere.mp4'", 6, "there is no file"),
        ("device = 'a'\nformat = '-y'", 7, "format must be a name"),
        ("folder = '.'\nframes_per_s = 1", 7, "does not apply"),
        ("device = 'a'\nsize_px = [0, 480]", 7, "size_px is 0"),
    ] {
        let error = Config::load(&write_config(folder.path(), keys)).err().unwrap().to_string();
        assert!(error.contains(&format!("line {line}: ")) && error.contains(cause), "{error}");
        assert!(!error.contains("hunter2"));
    }
}

#[test]
fn a_vital_camera_at_fault_refuses_a_start_but_not_the_way_home() {
    let folder = TempDir::new().unwrap();
    let camera = "device = '/nowhere/video0'\nvital = true";
    let mut agent = Agent::new(Config::load(&write_config(folder.path(), camera)).unwrap().driver, 1);
    let mut now_ms = 0;
    let mut run = |agent: &mut Agent, steps: u32| -> Vec<Entry> {
        let step = |_| {
            now_ms += 100;
            agent.step(now_ms, 0.1).entries
        };
        (0..steps).flat_map(step).collect()
    };
    let latest = |entry| if let Entry::Telemetry(telemetry) = entry { Some(telemetry) } else { None };
    let telemetry = run(&mut agent, 50).into_iter().rev().find_map(latest).unwrap();
    assert!(telemetry.failed_checks.iter().any(|failed| failed.check == Check::Devices && failed.blocks));

    let here = telemetry.position.unwrap();
    agent.apply(Action::GoTo { target: LatLon::new(here.lat + 0.01, here.lon) }).unwrap();
    agent.hear(Contact { link_age_s: 1e4, operator_age_s: 1e4 });
    let entries = run(&mut agent, 4000);
    assert!(entries.iter().any(|entry| matches!(entry, Entry::Event(event) if event.code == "arrived_home")));
}
