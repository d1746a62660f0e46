use std::{
    fs,
    io::{Read, Write},
    net::{TcpListener, UdpSocket},
    path::{Path, PathBuf},
    process::Command,
    thread::sleep,
    time::Duration,
};

use leadline_agent::{
    config::Config,
    drivers::{Driver, Helm, Sensed},
};
use leadline_formats::track;
use leadline_planning::geodesy::distance_m;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serialport::{SerialPort, TTYPort};
use tempfile::{TempDir, tempdir};

use super::{
    boat::{Bench, Make},
    sentence,
};
use crate::support::shared;

const BOAT: &str = "id = 'a'\n[driver]\nkind = 'hardware'\n\
                    hull = { length_m = 1, cruise_speed_m_s = 1, max_speed_m_s = 2, turn_radius_m = 2 }\n";

/// A device that is plugged in under a name that stays the same, as udev gives it. Dropping it pulls the plug.
struct Plug {
    device: TTYPort,
    name: PathBuf,
}

impl Plug {
    fn new(folder: &Path, name: &str) -> Self {
        let ((device, far_end), name) = (TTYPort::pair().unwrap(), folder.join(name));
        std::os::unix::fs::symlink(far_end.name().unwrap(), &name).unwrap();
        // A program that another test starts would inherit the original, and keep it plugged in.
        Self { device: device.try_clone_native().unwrap(), name }
    }
}

impl Drop for Plug {
    fn drop(&mut self) {
        fs::remove_file(&self.name).unwrap();
    }
}

fn configure(folder: &TempDir, devices: &str) -> PathBuf {
    let path = folder.path().join("boat.toml");
    fs::write(&path, format!("{BOAT}{}", devices.replace("DIR", folder.path().to_str().unwrap()))).unwrap();
    path
}

fn driver(folder: &TempDir, devices: &str) -> Box<dyn Driver> {
    Config::load(&configure(folder, devices)).unwrap().driver
}

/// Steps with no time passing for the driver, so that a slow machine changes nothing.
fn until(driver: &mut dyn Driver, what: &str, mut holds: impl FnMut(&Sensed) -> bool) -> Sensed {
    for _ in 0..10_000 {
        let sensed = driver.step(0, 0.0, Helm::MotorsOff);
        if holds(&sensed) {
            return sensed;
        }
        sleep(Duration::from_millis(2));
    }
    panic!("never {what}: {:?}", driver.step(0, 0.0, Helm::MotorsOff).devices);
}

fn is_open(sensed: &Sensed) -> bool {
    !sensed.devices[0].fault.as_ref().is_some_and(|fault| fault.contains(" on ") || fault.contains("cannot open"))
}

#[test]
fn real_nmea_logs_are_followed_through_noise_and_unplugging() {
    let folder = tempdir().unwrap();
    let mut driver = driver(&folder, "[driver.sensors.bus]\nprotocol = 'nmea'\nport = 'DIR/bus'");
    let mut random = Pcg64Mcg::seed_from_u64(1);
    for name in ["gofree-merrimac.log", "saab-r4.log", "humminbird-M37.log", "garmin48.log", "nmea-rtk.log"] {
        let Some(path) = shared(&format!("data/formats/nmea/{name}")) else { return };
        let log = fs::read(path).unwrap();
        let places: Vec<_> = track::read(name, &log).unwrap().samples.iter().filter_map(|it| it.position).collect();
        let (mut plug, mut fixes) = (Plug::new(folder.path(), "bus"), 0);
        until(&mut *driver, "connected", is_open);
        for (number, piece) in log.chunks(400).take(60).enumerate() {
            let mut piece = piece.to_vec();
            let at = random.random_range(0..piece.len());
            piece[at] = random.random();
            // It ends a line that the noise has left open, and shows when the piece has been read.
            let volts = format!("{}.00", 100 + number);
            piece.extend([b"\n".to_vec(), sentence(&format!("IIXDR,U,{volts},V,BATT"))].concat());
            plug.device.write_all(&piece).unwrap();
            until(&mut *driver, "read", |sensed| sensed.devices[0].reading.contains(&format!("{volts} V")));
            let position = driver.step(0, 0.5, Helm::MotorsOff).readings.position;
            assert!(position.is_none_or(|at| places.iter().any(|place| distance_m(at, *place) < 10.0)), "{name}");
            fixes += usize::from(position.is_some());
        }
        assert!(fixes >= 5, "{fixes} fixes from {name}");
        drop(plug);
        until(&mut *driver, "unhealthy", |sensed| !is_open(sensed));
        assert_eq!(driver.step(0, 6.0, Helm::MotorsOff).readings.position, None);
    }
}

#[test]
fn a_dvl_is_read_on_a_serial_port_and_on_tcp_and_nmea_on_udp() {
    let Some(logs) = shared("data/formats/dvl") else { return };
    let (folder, listener) = (tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let sounder =
        |port: &str| driver(&folder, &format!("[driver.sensors.x]\nprotocol = 'water_linked'\nport = '{port}'"));
    let (mut plug, mut serial) = (Plug::new(folder.path(), "dvl"), sounder("DIR/dvl"));
    until(&mut *serial, "connected", is_open);
    plug.device
        .write_all(&[b"\xfe\x00w".to_vec(), fs::read(logs.join("serial-examples.txt")).unwrap()].concat())
        .unwrap();
    let sensed = until(&mut *serial, "read", |sensed| sensed.readings.altitude_m == Some(0.92));
    assert!(sensed.devices[0].fault.is_none() && sensed.devices[0].reading.contains("1 damaged"));

    let mut networked = sounder(&format!("tcp://{}", listener.local_addr().unwrap()));
    networked.step(0, 0.0, Helm::MotorsOff);
    for name in ["out20210528.txt", "out_straight.txt"] {
        let log = fs::read(logs.join(name)).unwrap();
        let last_m = track::read(name, &log).unwrap().samples.iter().rev().find_map(|sample| sample.altitude_m);
        let (mut stream, _) = listener.accept().unwrap();
        stream.write_all(&log).unwrap();
        until(&mut *networked, "read", |sensed| sensed.readings.altitude_m == last_m);
        drop(stream);
        until(&mut *networked, "unhealthy", |sensed| !is_open(sensed));
    }

    let address = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut listening = driver(&folder, &format!("[driver.sensors.x]\nprotocol = 'nmea'\nport = 'udpin://{address}'"));
    until(&mut *listening, "listening", is_open);
    // A datagram needs no line end.
    let datagram = sentence("HEHDT,271.5,T");
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(datagram.trim_ascii_end(), address).unwrap();
    until(&mut *listening, "read", |sensed| sensed.readings.heading_deg.is_some_and(|it| (it - 271.5).abs() < 1e-6));
}

#[test]
fn each_motor_controller_is_driven_again_after_it_is_plugged_back_in() {
    for (protocol, make) in [("sabertooth", Make::Sabertooth), ("maestro", Make::Maestro { timeout_s: 0.5 })] {
        let folder = tempdir().unwrap();
        let devices = "[driver.sensors.x]\nprotocol = 'nmea'\nport = 'DIR/none'\n[driver.motors]\nport = 'DIR/motors'";
        let mut driver = driver(&folder, &format!("{devices}\nprotocol = '{protocol}'\ninverted = [false, true]"));
        for _ in 0..2 {
            let (mut plug, mut bench) = (Plug::new(folder.path(), "motors"), Bench::new(make));
            let is_driven = (0..1000).any(|_| {
                driver.step(0, 0.1, Helm::Steer { speed_m_s: 1.0, turn_rate_deg_s: 0.0 });
                sleep(Duration::from_millis(30));
                let mut bytes = vec![0; plug.device.bytes_to_read().unwrap() as usize];
                plug.device.read_exact(&mut bytes).unwrap();
                plug.device.write_all(&bench.step(&bytes)).unwrap();
                (bench.power[0] - 0.5).abs() < 0.01 && (bench.power[1] + 0.5).abs() < 0.01
            });
            assert!(is_driven, "{protocol}");
            drop(plug);
            until(&mut *driver, "unhealthy", |it| it.devices[1].fault.as_ref().is_some_and(|it| it.contains("baud")));
        }
    }
}

#[test]
fn check_lists_each_device_with_its_readings_and_fails_if_one_is_at_fault() {
    let folder = tempdir().unwrap();
    let devices = "[driver.sensors.gps]\nprotocol = 'nmea'\nport = 'DIR/gps'\n[driver.motors]\nprotocol = 'maestro'\nport = 'DIR/none'";
    let mut plug = Plug::new(folder.path(), "gps");
    let mut command = Command::new(env!("CARGO_BIN_EXE_leadline-agent"));
    command.args(["check", "--seconds", "2", "--config"]).arg(configure(&folder, devices));
    let checking = std::thread::spawn(move || command.output().unwrap());
    while !checking.is_finished() {
        plug.device.write_all(&sentence("GPGLL,4830.000,N,00415.000,W")).ok();
        sleep(Duration::from_millis(100));
    }
    let output = checking.join().unwrap();
    let table = String::from_utf8(output.stdout).unwrap();
    assert!(
        table.contains("gps     ok     48.5000000 -4.2500000") && table.contains("motors  FAULT  It cannot open"),
        "{table}"
    );
    assert!(!output.status.success() && String::from_utf8(output.stderr).unwrap().contains("motors"));
}

#[test]
fn a_mistake_in_a_device_is_reported_with_its_line() {
    let (folder, gps) = (tempdir().unwrap(), "[driver.sensors.gps]\nprotocol = 'nmea'\nport = 'COM3'\n");
    for (rest, line, cause) in [
        ("baud = 5", 8, "baud is 5"),
        ("prot = 1", 8, "unknown key `prot`"),
        ("[driver.motors]\nprotocol = 'maestro'\nport = 'COM3'", 10, "another device's"),
        ("[driver.motors]\nprotocol = 'maestro'\nport = 'tcp://host'", 10, "a port number"),
        ("[driver.motors]\nprotocol = 'maestro'\nport = 'COM4'\npulses_us = [1900, 1500, 1100]", 11, "rising"),
        ("[driver.rc]\nprotocol = 'ibus'\nport = 'COM4'\nswitch_channel = 15", 11, "use 1 to 14"),
        ("[driver.battery]\nempty_v = 12\nfull_v = 11", 10, "full_v is 11"),
    ] {
        let error = Config::load(&configure(&folder, &format!("{gps}{rest}"))).err().unwrap().to_string();
        assert!(error.contains(&format!("line {line}: ")) && error.contains(cause), "{error}");
    }
    Config::load(Path::new("examples/hardware.toml")).unwrap();
}
