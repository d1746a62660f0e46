//! Agents in processes of their own, which find each other over loopback.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpStream, UdpSocket};
use std::process::{Child, Command, Stdio};

use leadline_agent::drivers::simulator::SimulatorConfig;
use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_protocol::fleet::{FleetReport, Peer};
use leadline_protocol::{Action, Entry};
use tempfile::TempDir;

use crate::runtime::{PATIENCE, Station};

const KEY: &str = "key = 'the key of this fleet'";
const RANGE_M: f64 = 10.0;
const APART_M: f64 = 45.0;
/// How far north of the others B sails, so that it need not give way to them.
const LANE_M: f64 = 7.0;

struct Vehicle {
    process: Child,
    /// Where it listens for peers.
    address: String,
    _folder: TempDir,
}

impl Vehicle {
    fn start(id: &str, [east_m, north_m]: [f64; 2], fleet: &str, station: Option<&Station>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let config = format!(
            "id = '{id}'\ntime_scale = 10\n[fleet]\nlisten = '127.0.0.1:0'\n{fleet}\n\
             [driver]\nkind = 'simulator'\nstart_m = [{east_m}, {north_m}]\nstart_heading_deg = 90\ncruise_speed_m_s = 3\n\
             current_m_s = [0, 0]\nwind_m_s = [0, 0]\ncamera.rate_hz = 0"
        );
        fs::write(folder.path().join("boat.toml"), config).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_leadline-agent"));
        command.arg("--config").arg(folder.path().join("boat.toml")).stderr(Stdio::piped());
        command.args(station.map(|station| format!("--station={}", station.address())));
        let mut process = command.spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        let address = line.split_once("peers at ").expect(&line).1.trim().trim_end_matches('.').to_owned();
        Self { process, address, _folder: folder }
    }
}

impl Drop for Vehicle {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn reports(station: &Station) -> impl DoubleEndedIterator<Item = &FleetReport> {
    station.entries().filter_map(|entry| match entry {
        Entry::Fleet(report) => Some(&**report),
        _ => None,
    })
}

fn peer<'a>(report: &'a FleetReport, id: &str) -> Option<&'a Peer> {
    report.peers.iter().find(|peer| peer.vehicle.as_str() == id)
}

fn hears(report: &FleetReport, id: &str) -> bool {
    report.own.hears.iter().any(|heard| heard.as_str() == id)
}

fn has_warned(station: &Station, code: &str) -> bool {
    station.entries().any(|entry| matches!(entry, Entry::Event(event) if event.code == code))
}

/// No place is in range of both A and C, so B has to hold the message while it sails from one to the other.
#[tokio::test]
async fn a_reaches_c_only_by_b_carrying_the_message() {
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let fleet = format!("{KEY}\nbroadcast = '127.255.255.255:{port}'\nradio_range_m = {RANGE_M}\nmembers = ['c']");
    let (mut of_b, mut of_c) = (Station::new().await, Station::new().await);
    let _a = Vehicle::start("a", [0.0, 0.0], &fleet, None);
    let _c = Vehicle::start("c", [APART_M, 0.0], &fleet, Some(&of_c));
    let _b = Vehicle::start("b", [0.0, LANE_M], &fleet, Some(&of_b));
    let frame = LocalFrame::new(SimulatorConfig::default().origin);

    // On a slow computer the message may expire on the way. B then goes back for the one that A sends again.
    let ferry = async {
        for (leg, (met, east_m)) in [("a", APART_M), ("c", 0.0)].into_iter().cycle().enumerate() {
            let has_met =
                |report: &FleetReport| peer(report, met).is_some_and(|peer| peer.age_s < 2.0 && peer.via.is_none());
            of_b.until(|station| reports(station).next_back().is_some_and(has_met)).await;
            let target = frame.to_lat_lon(Point::new(east_m, LANE_M));
            of_b.command(&format!("leg-{leg}"), PATIENCE.as_millis() as i64, Action::GoTo { target }).await;
        }
    };
    tokio::select! {
        () = ferry => {}
        () = of_c.until(|station| reports(station).any(|report| peer(report, "a").is_some())) => {}
    }

    let news = reports(&of_c).find_map(|report| peer(report, "a")).unwrap();
    assert_eq!(news.via.as_ref().map(|via| via.as_str()), Some("b"));
    assert!(frame.to_local(news.state.position.unwrap()).coords.norm() < 1.0);
    assert!((4.0..35.0).contains(&news.age_s), "it was carried for {} s", news.age_s);
    assert!(reports(&of_c).all(|report| !hears(report, "a")));
}

#[tokio::test]
async fn another_key_and_stray_bytes_are_turned_away_while_the_fleet_talks_on() {
    let mut station = Station::new().await;
    let host = Vehicle::start("host", [0.0, 0.0], &format!("{KEY}\npeers = []"), Some(&station));
    let to_host = format!("peers = ['{}']", host.address);

    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(b"LLPN", &host.address).unwrap();
    for bytes in [&b"GET / HTTP/1.1\r\n\r\n"[..], b"\0\0\0\x02{}"] {
        let mut stream = TcpStream::connect(&host.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(bytes).unwrap();
        let end = stream.read(&mut [0]).map_err(|error| error.kind());
        assert!(matches!(end, Ok(0) | Err(std::io::ErrorKind::ConnectionReset)), "{end:?}");
    }
    let _stranger =
        Vehicle::start("stranger", [5.0, 0.0], &format!("key = 'the key of another fleet'\n{to_host}"), None);
    let _namesake = Vehicle::start("host", [5.0, 0.0], &format!("{KEY}\n{to_host}"), None);
    station.until(|station| has_warned(station, "peer_key") && has_warned(station, "peer_id")).await;

    // One that restarts, on another port, is heard again.
    for east_m in [10.0, 20.0] {
        let _friend = Vehicle::start("friend", [east_m, 0.0], &format!("{KEY}\n{to_host}"), None);
        let frame = LocalFrame::new(SimulatorConfig::default().origin);
        let is_there = |peer: &Peer| {
            peer.state.position.is_some_and(|place| (frame.to_local(place).x - east_m).abs() < 1.0)
                && !peer.state.hears.is_empty()
        };
        station.until(|station| reports(station).filter_map(|report| peer(report, "friend")).any(is_there)).await;
    }
    assert!(reports(&station).all(|report| report.peers.len() <= 1 && !hears(report, "stranger")));
}
