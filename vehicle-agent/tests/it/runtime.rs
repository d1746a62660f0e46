//! A whole vehicle, with its threads and its disk, against a mock station on a real socket.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use leadline_agent::drivers::replay::{ReplayConfig, ReplayDriver};
use leadline_agent::drivers::simulator::{CameraConfig, SimulatorConfig, SimulatorDriver};
use leadline_agent::drivers::{Driver, Equipment, Helm, Sensed};
use leadline_agent::runtime::{RunError, RunOptions, run_with_outbox_limit};
use leadline_planning::geodesy::distance_m;
use leadline_protocol::wire::{self, Downlink, PROTOCOL_VERSION, Packet, Uplink, VisualFix};
use leadline_protocol::{Action, Entry, Mode, Record, StreamId, safety::Stick};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio_tungstenite::{WebSocketStream, tungstenite::Message};

use crate::support::{uplink, write_picture};

pub const PATIENCE: Duration = Duration::from_secs(120);
const ROOMY_BYTES: u64 = 1 << 30;

pub struct Station {
    listener: TcpListener,
    socket: Option<WebSocketStream<TcpStream>>,
    stream: StreamId,
    clock_ms: u64,
    acknowledging: bool,
    log: BTreeMap<(StreamId, u64), Record>,
}

struct Vehicle(oneshot::Sender<()>, JoinHandle<Result<(), RunError>>);

impl Station {
    pub async fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let stream = StreamId::from_bits(0);
        Self { listener, socket: None, stream, clock_ms: 0, acknowledging: true, log: BTreeMap::new() }
    }

    pub fn address(&self) -> String {
        self.listener.local_addr().unwrap().to_string()
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = &Entry> {
        self.log.values().map(|record| &record.entry)
    }

    fn launch(&self, state_dir: &Path, limit_bytes: u64, driver: impl Driver + 'static) -> Vehicle {
        let options = RunOptions {
            station_url: Some(self.address()),
            mesh: None,
            radio: None,
            id: "boat".parse().unwrap(),
            name: "Boat".into(),
            state_dir: state_dir.to_owned(),
            time_scale: 10.0,
            mission: None,
            failsafes: Default::default(),
            executables: Default::default(),
        };
        let (stop, stopped) = oneshot::channel();
        Vehicle(stop, tokio::spawn(run_with_outbox_limit(options, limit_bytes, Box::new(driver), stopped)))
    }

    async fn stop(&mut self, Vehicle(stop, task): Vehicle) {
        self.socket = None;
        stop.send(()).unwrap();
        task.await.unwrap().unwrap();
    }

    async fn say(&mut self, message: Downlink) {
        let _ = self.socket.as_mut().unwrap().send(Message::text(wire::encode(&message).unwrap())).await;
    }

    pub async fn command(&mut self, id: &str, life_ms: i64, command: Action) {
        let deadline_ms = self.clock_ms.saturating_add_signed(life_ms);
        self.say(Downlink::Command { id: id.parse().unwrap(), deadline_ms, command }).await;
    }

    pub async fn until(&mut self, done: impl Fn(&Self) -> bool) {
        let serve = async {
            while !done(self) {
                self.serve_one().await;
            }
        };
        tokio::time::timeout(PATIENCE, serve).await.expect("the station waited in vain");
    }

    async fn serve_one(&mut self) {
        let Some(socket) = &mut self.socket else {
            self.socket = tokio_tungstenite::accept_async(self.listener.accept().await.unwrap().0).await.ok();
            return;
        };
        let packet = match socket.next().await {
            Some(Ok(Message::Text(text))) => Packet::Text(text.to_string()),
            Some(Ok(Message::Binary(bytes))) => Packet::Binary(bytes.to_vec()),
            _ => return self.socket = None,
        };
        match uplink(&packet) {
            Uplink::Hello { stream, clock_ms, .. } => {
                (self.stream, self.clock_ms) = (stream, clock_ms);
                self.say(Downlink::Welcome { protocol: PROTOCOL_VERSION }).await;
            }
            Uplink::Heartbeat { .. } => self.say(Downlink::Heartbeat).await,
            Uplink::Record(record) => {
                let known = self.log.entry((self.stream.clone(), record.seq)).or_insert(record.clone());
                assert_eq!(*known, record, "a number was used twice");
                if self.acknowledging {
                    self.say(Downlink::Ack { ranges: vec![[record.seq; 2]] }).await;
                }
            }
        }
    }

    fn count(&self, test: impl Fn(&Entry) -> bool) -> usize {
        self.log.values().filter(|record| test(&record.entry)).count()
    }

    fn events(&self, code: &str) -> usize {
        self.count(|entry| matches!(entry, Entry::Event(event) if event.code == code))
    }

    fn frames(&self) -> usize {
        self.count(|entry| matches!(entry, Entry::Frame(_)))
    }

    fn refusals(&self, id: &str) -> Vec<Option<&str>> {
        let refusals = self.log.values().filter_map(|record| match &record.entry {
            Entry::Outcome(outcome) if outcome.command.as_str() == id => Some(outcome.refusal.as_deref()),
            _ => None,
        });
        refusals.collect()
    }

    fn is_gapless(&self) -> bool {
        self.log.keys().map(|(_, seq)| *seq).eq(1..=self.log.len() as u64)
    }
}

fn simulator() -> SimulatorDriver {
    let camera = CameraConfig { width_px: 32, height_px: 24, ..CameraConfig::default() };
    SimulatorDriver::new(&SimulatorConfig { camera, ..SimulatorConfig::default() }).unwrap()
}

#[tokio::test]
async fn records_that_were_never_acknowledged_arrive_after_a_cut_and_a_restart() {
    let (mut station, folder) = (Station::new().await, tempfile::tempdir().unwrap());
    station.acknowledging = false;
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, simulator());
    station.until(|station| station.frames() >= 2).await;
    station.stop(vehicle).await;
    let heard_before = std::mem::take(&mut station.log);

    station.acknowledging = true;
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, simulator());
    station.until(|station| station.log.len() > 3).await;
    station.socket = None;
    let has_both_runs = |station: &Station| {
        station.log.values().any(|record| record.mission != station.log.values().next().unwrap().mission)
    };
    station
        .until(|station| station.events("agent_stopped") == 1 && station.is_gapless() && has_both_runs(station))
        .await;
    station.stop(vehicle).await;
    assert!(heard_before.iter().all(|(key, record)| station.log[key] == *record));
}

#[tokio::test]
async fn a_fix_from_the_station_moves_the_position_that_an_rov_reports() {
    let (mut station, folder) = (Station::new().await, tempfile::tempdir().unwrap());
    let camera = CameraConfig { width_px: 32, height_px: 24, ..CameraConfig::default() };
    let still = SimulatorConfig { camera, rov: true, current_m_s: [0.0; 2], dvl_drift_pct: 0.0, ..Default::default() };
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, SimulatorDriver::new(&still).unwrap());
    station.until(|station| station.frames() > 0).await;
    let first = station.log.values().find_map(|record| match &record.entry {
        Entry::Frame(frame) => Some((record.time_ms, frame.reckoned_since_ms, frame.position?)),
        _ => None,
    });
    let (time_ms, reckoned_since_ms, reckoned) = first.unwrap();
    station.say(Downlink::Fix(VisualFix { time_ms, reckoned_since_ms, east_m: 0.3, north_m: 0.4 })).await;
    let is_fixed = |entry: &Entry| {
        matches!(entry, Entry::Telemetry(state) if state.visual_fix_age_s.is_some()
            && (distance_m(state.position.unwrap(), reckoned) - 0.5).abs() < 0.01)
    };
    station.until(|station| station.count(is_fixed) > 0).await;
    station.stop(vehicle).await;
}

#[tokio::test]
async fn a_command_is_applied_once_even_across_a_restart_and_never_when_stale() {
    let (mut station, folder) = (Station::new().await, tempfile::tempdir().unwrap());
    let returning = |entry: &Entry| matches!(entry, Entry::Telemetry(state) if state.target.is_some());
    let go = Action::GoTo { target: leadline_protocol::LatLon::new(13.191, -59.644) };
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, simulator());
    station.until(|station| station.frames() > 0).await;
    station.command("go", 600_000, go.clone()).await;
    station.command("go", -1, go.clone()).await;
    station.command("late", -1, Action::Stop).await;
    station.until(|station| !station.refusals("late").is_empty() && station.count(returning) > 0).await;
    assert!(station.refusals("late")[0].unwrap().contains("expired"));
    station.stop(vehicle).await;

    let first_mission = station.log.values().next().unwrap().mission.clone();
    let modes = |station: &Station| -> Vec<Mode> {
        let records = station.log.values().filter(|record| record.mission != first_mission);
        records
            .filter_map(|record| if let Entry::Telemetry(state) = &record.entry { Some(state.mode) } else { None })
            .collect()
    };
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, simulator());
    station.until(|station| !modes(station).is_empty()).await;
    station.command("go", 600_000, go).await;
    station.command("marker", 600_000, Action::Start).await;
    station.until(|station| !station.refusals("marker").is_empty()).await;
    let seen = modes(&station).len();
    station.until(|station| modes(station).len() > seen + 5 && station.is_gapless()).await;
    station.stop(vehicle).await;
    assert_eq!(station.refusals("go"), [None]);
    assert!(!modes(&station).contains(&Mode::GoingTo));
}

#[tokio::test]
async fn after_a_change_of_battery_it_waits_in_the_same_mission_and_resumes_a_little_before_its_place() {
    let (mut station, folder) = (Station::new().await, tempfile::tempdir().unwrap());
    let latest = |station: &Station| {
        let mut records = station.log.values().rev();
        records.find_map(|record| if let Entry::Telemetry(state) = &record.entry { Some(state.clone()) } else { None })
    };
    let done_m = |station: &Station| latest(station).and_then(|state| state.progress).map_or(0.0, |at| at.done_m);
    let plan = Box::new(leadline_planning::plan_survey(&simulator().suggested_survey()).unwrap());
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, simulator());
    station.until(|station| latest(station).is_some()).await;
    station.command("load", 600_000, Action::LoadPlan { plan, mission: None }).await;
    station.command("start", 600_000, Action::Start).await;
    station.until(|station| done_m(station) > 10.0).await;
    station.stop(vehicle).await;

    let vehicle = station.launch(folder.path(), ROOMY_BYTES, simulator());
    station.until(|station| station.events("plan_restored") == 1 && station.is_gapless()).await;
    let records = station.log.len();
    station.until(|station| station.log.len() > records + 10).await;
    let left_m = done_m(&station);
    assert!(left_m >= 10.0 && latest(&station).unwrap().mode == Mode::Stopped, "{:?}", latest(&station));
    station.command("resume", 600_000, Action::Resume).await;
    station.until(|station| latest(station).unwrap().mode == Mode::Surveying).await;
    assert!((left_m - 5.1..left_m - 2.0).contains(&done_m(&station)), "{} after {left_m}", done_m(&station));
    station.until(|station| done_m(station) > left_m).await;
    station.stop(vehicle).await;
    let first = station.log.values().next().unwrap();
    assert!(station.log.values().all(|record| record.mission == first.mission));

    fs::write(folder.path().join("plan-v1.json"), "{").unwrap();
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, simulator());
    station.until(|station| station.events("plan_lost") == 1).await;
    station.stop(vehicle).await;
}

#[tokio::test]
async fn with_its_disk_gone_a_vehicle_raises_an_alarm_and_still_reports_and_obeys() {
    let (mut station, folder) = (Station::new().await, tempfile::tempdir().unwrap());
    let (outbox, aside) = (folder.path().join("outbox-v1"), folder.path().join("aside"));
    let vehicle = station.launch(folder.path(), 200_000, simulator());
    station.until(|station| station.frames() > 0).await;
    let disk_stream = station.stream.clone();
    fs::rename(&outbox, &aside).unwrap();
    station.until(|station| station.events("outbox_failed") > 0).await;
    assert_ne!(station.stream, disk_stream);
    station.command("stop", 600_000, Action::Stop).await;
    station.until(|station| station.refusals("stop") == [None]).await;

    fs::rename(&aside, &outbox).unwrap();
    station.until(|station| station.events("outbox_recovered") > 0 && station.stream == disk_stream).await;
    station.stop(vehicle).await;
}

#[tokio::test]
async fn a_recording_larger_than_the_outbox_loses_no_frame_and_reports_a_bad_one() {
    let (mut station, folder) = (Station::new().await, tempfile::tempdir().unwrap());
    let rows: String =
        (0..150).map(|index| format!("{}.jpg,{index}e-3,10,20\n", if index == 5 { "gone" } else { "a" })).collect();
    fs::write(folder.path().join("nav.csv"), format!("file,time,lat,lon\n{rows}")).unwrap();
    write_picture(&folder.path().join("a.jpg"));
    let driver = ReplayDriver::new(&ReplayConfig::new(folder.path())).unwrap();
    let vehicle = station.launch(&folder.path().join("state"), 100_000, driver);
    // Nothing is acknowledged until the outbox is nearly full.
    let outbox_bytes = || {
        let files = fs::read_dir(folder.path().join("state/outbox-v1")).into_iter().flatten().flatten();
        files.filter_map(|file| Some(file.metadata().ok()?.len())).sum::<u64>()
    };
    while outbox_bytes() < 90_000 {
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    station.until(|station| station.frames() == 149 && station.events("picture_failed") == 1).await;
    station.stop(vehicle).await;
}

/// Notes whether each step had thrust.
struct Watched(SimulatorDriver, tokio::sync::watch::Sender<(u64, bool)>);

impl Driver for Watched {
    fn equipment(&self) -> Equipment {
        self.0.equipment()
    }

    fn step(&mut self, now_ms: i64, step_s: f64, helm: Helm) -> Sensed {
        let has_thrust = matches!(helm, Helm::Steer { speed_m_s, .. } if speed_m_s > 0.0);
        self.1.send_modify(|(thrusts, now)| (*thrusts, *now) = (*thrusts + u64::from(has_thrust), has_thrust));
        self.0.step(now_ms, step_s, helm)
    }
}

#[tokio::test]
async fn a_late_stick_gives_no_thrust_and_a_stalled_link_ends_it() {
    let (mut station, folder) = (Station::new().await, tempfile::tempdir().unwrap());
    let (helms, mut thrust) = tokio::sync::watch::channel((0, false));
    let config = SimulatorConfig { camera: CameraConfig { rate_hz: 0.0, ..Default::default() }, ..Default::default() };
    let vehicle = station.launch(folder.path(), ROOMY_BYTES, Watched(SimulatorDriver::new(&config).unwrap(), helms));
    let samples = |station: &Station| station.count(|entry| matches!(entry, Entry::Telemetry(_)));
    station.until(|station| samples(station) > 0).await;
    station.command("manual", 600_000, Action::Manual).await;
    station.until(|station| station.refusals("manual") == [None]).await;

    let stick = Stick { ahead: 1.0, ..Stick::default() };
    station.say(Downlink::Stick { stick, deadline_ms: station.clock_ms - 1 }).await;
    let seen = samples(&station);
    station.until(|station| samples(station) > seen + 10).await;
    assert_eq!(*thrust.borrow(), (0, false));

    // The socket stays open, but nothing more comes.
    station.say(Downlink::Stick { stick, deadline_ms: u64::MAX }).await;
    let ended = tokio::time::timeout(PATIENCE, thrust.wait_for(|(thrusts, now)| *thrusts > 0 && !now)).await;
    let (thrusts, _) = *ended.unwrap().unwrap();
    // A second is 100 steps here. A loop that had fallen behind may make up as many again.
    assert!(thrusts < 200, "{thrusts} steps");
    station.stop(vehicle).await;
}
