//! A catamaran that speaks only through its wires. It is not the hull that the driver is told of: it is slower, one motor
//! is the weaker, and its sensors are noisy.

use std::sync::{Arc, Mutex};

use leadline_agent::{Agent, drivers::hardware::*};
use leadline_formats::sensors::transmitter::Protocol;
use leadline_planning::{
    Point, Vector,
    geodesy::{LocalFrame, heading_deg, heading_vector},
};
use leadline_protocol::{Entry, Event, Hull, LatLon, Telemetry};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::sentence;

pub const ORIGIN: LatLon = LatLon::new(-17.0, 179.9999);
const STEP_S: f64 = 0.1;

/// What goes to the agent, and what comes from it.
#[derive(Clone, Default)]
pub struct Pipe(Arc<Mutex<[Vec<u8>; 2]>>);

impl Pipe {
    pub fn send(&self, bytes: &[u8]) {
        self.0.lock().unwrap()[0].extend(bytes);
    }

    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().unwrap()[1])
    }
}

impl Wire for Pipe {
    fn read(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.0.lock().unwrap()[0])
    }

    fn write(&mut self, bytes: Vec<u8>) {
        self.0.lock().unwrap()[1].extend(bytes);
    }
}

#[derive(Clone, Copy)]
pub enum Make {
    Sabertooth,
    Maestro { timeout_s: f64 },
}

/// A motor controller, as its manual describes it.
pub struct Bench {
    make: Make,
    timeout_s: f64,
    silent_s: f64,
    targets: [u16; 2],
    pub power: [f64; 2],
    /// What a Maestro's input reads, of 1023.
    pub battery_level: u16,
}

impl Bench {
    pub fn new(make: Make) -> Self {
        let timeout_s = if let Make::Maestro { timeout_s } = make { timeout_s } else { f64::INFINITY };
        Self { make, timeout_s, silent_s: 0.0, targets: [0; 2], power: [0.0; 2], battery_level: 767 }
    }

    /// Returns its answer.
    pub fn step(&mut self, mut bytes: &[u8]) -> Vec<u8> {
        self.silent_s = if bytes.is_empty() { self.silent_s + STEP_S } else { 0.0 };
        if self.silent_s > self.timeout_s {
            (self.power, self.targets) = ([0.0; 2], [0; 2]);
        }
        let mut answer = Vec::new();
        while !bytes.is_empty() {
            bytes = match (self.make, bytes) {
                (Make::Sabertooth, [0xaa, rest @ ..]) => rest,
                (Make::Sabertooth, [128, command, value, sum, rest @ ..]) => {
                    assert_eq!(u32::from(*sum), (128 + u32::from(*command) + u32::from(*value)) % 128);
                    match command {
                        14 => self.timeout_s = f64::from(*value) / 10.0,
                        0 | 4 => self.power[usize::from(command / 4)] = f64::from(*value) / 127.0,
                        1 | 5 => self.power[usize::from(command / 4)] = -f64::from(*value) / 127.0,
                        _ => panic!("command {command}"),
                    }
                    rest
                }
                (Make::Maestro { .. }, [0xaa, 12, 0x04, channel, low @ 0..128, high @ 0..128, rest @ ..]) => {
                    let (channel, target) = (usize::from(*channel), u16::from(*low) + 128 * u16::from(*high));
                    (self.targets[channel], self.power[channel]) = (target, (f64::from(target) / 4.0 - 1500.0) / 400.0);
                    rest
                }
                (Make::Maestro { .. }, [0xaa, 12, 0x10, channel, rest @ ..]) => {
                    answer.extend(self.targets.get(usize::from(*channel)).unwrap_or(&self.battery_level).to_le_bytes());
                    rest
                }
                (Make::Maestro { .. }, [0xaa, 12, 0x21, rest @ ..]) => {
                    answer.extend([0, 0]);
                    rest
                }
                _ => panic!("{bytes:02x?}"),
            };
        }
        answer
    }
}

pub struct Boat {
    pub agent: Agent,
    pub bench: Bench,
    pub at: Point,
    pub heading_deg: f64,
    speed_m_s: f64,
    turning_deg_s: f64,
    pub current_m_s: Vector,
    pub has_sky: bool,
    pub has_bottom: bool,
    pub has_compass: bool,
    /// Added to the next fix alone.
    pub glitch_m: Vector,
    /// Steering, throttle and switch, while the transmitter is on.
    pub transmitter_us: Option<[u16; 3]>,
    pub is_agent_hung: bool,
    pub telemetry: Telemetry,
    pub events: Vec<Event>,
    /// NMEA, DVL, motors and receiver.
    pipes: [Pipe; 4],
    random: Pcg64Mcg,
    steps: i64,
}

impl Boat {
    pub fn new(make: Make, turn_radius_m: f64) -> Self {
        let pipes: [Pipe; 4] = Default::default();
        let [nmea, dvl, motors, receiver] = pipes.clone().map(Box::new);
        let settings =
            MaestroSettings { device: 12, channels: [0, 1], pulses_us: [1100, 1500, 1900], battery: Some((5, 20.0)) };
        let controller: Box<dyn Controller> = match make {
            Make::Sabertooth => Box::new(Sabertooth::new(motors, 128)),
            Make::Maestro { .. } => Box::new(Maestro::new(motors, settings)),
        };
        let driver = HardwareDriver::new(Fittings {
            hull: Hull {
                kind: "catamaran".to_owned(),
                length_m: 1.2,
                cruise_speed_m_s: 1.0,
                max_speed_m_s: 2.0,
                turn_radius_m,
                moves_sideways: false,
                dives: false,
                endurance_s: None,
            },
            max_turn_rate_deg_s: 60.0,
            helm_lag_s: 1.0,
            variation_deg: Some(12.0),
            battery_v: Some([14.0, 16.0]),
            sensors: vec![
                Sensor::new("gps".to_owned(), SensorProtocol::Nmea, nmea, 0.0),
                Sensor::new("dvl".to_owned(), SensorProtocol::WaterLinked, dvl, 90.0),
            ],
            motors: Some(Motors { controller, inverted: [false; 2], goes_astern: true }),
            receiver: Some(Receiver::new(receiver, Protocol::Ibus, ChannelMap { steering: 1, throttle: 2, switch: 3 })),
        });
        Self {
            agent: Agent::new(Box::new(driver), 1),
            bench: Bench::new(make),
            at: Point::origin(),
            heading_deg: 350.0,
            speed_m_s: 0.0,
            turning_deg_s: 0.0,
            current_m_s: Vector::zeros(),
            has_sky: true,
            has_bottom: false,
            has_compass: true,
            glitch_m: Vector::zeros(),
            transmitter_us: None,
            is_agent_hung: false,
            telemetry: Telemetry::default(),
            events: Vec::new(),
            pipes,
            random: Pcg64Mcg::seed_from_u64(1),
            steps: 0,
        }
    }

    fn noise(&mut self, deviation: f64) -> f64 {
        deviation * ((0..12).map(|_| self.random.random::<f64>()).sum::<f64>() - 6.0)
    }

    /// A fix once a second, and the rest five times.
    fn sense(&mut self, velocity_m_s: Vector) {
        if self.steps % 10 == 0 && self.has_sky {
            let error_m = Vector::new(self.noise(0.3), self.noise(0.3)) + std::mem::take(&mut self.glitch_m);
            let LatLon { lat, lon } = LocalFrame::new(ORIGIN).to_lat_lon(self.at + error_m).unwrapped_near(0.0);
            let packed = |degrees: f64| 100.0 * degrees.abs().trunc() + 60.0 * degrees.abs().fract();
            let place = format!("{:.6},S,{:.6},{}", packed(lat), packed(lon), if lon < 0.0 { "W" } else { "E" });
            let time = format!("12{:02}{:02}", self.steps / 600 % 60, self.steps / 10 % 60);
            let read_m_s = velocity_m_s + Vector::new(self.noise(0.05), self.noise(0.05));
            let (knots, course_deg) = (read_m_s.norm() * 3600.0 / 1852.0, heading_deg(read_m_s).rem_euclid(360.0));
            self.pipes[0].send(&sentence(&format!("GNGGA,{time},{place},2,12,0.8,,,,,,")));
            self.pipes[0].send(&sentence(&format!("GNRMC,{time},A,{place},{knots:.2},{course_deg:.1},010125,,,D")));
        }
        if self.steps % 2 == 0 {
            let magnetic_deg = (self.heading_deg - 12.0 + self.noise(1.0)).rem_euclid(360.0);
            if self.has_compass {
                self.pipes[0].send(&sentence(&format!("HCHDM,{magnetic_deg:.1},M")));
            }
            let [x, y] = [90.0, 180.0].map(|side| velocity_m_s.dot(&heading_vector(self.heading_deg + side)));
            let (x, y, is_valid) = (x + self.noise(0.01), y + self.noise(0.01), self.has_bottom);
            let report = format!(
                r#"{{"time":200,"vx":{x},"vy":{y},"vz":0,"fom":0.01,"altitude":3,"velocity_valid":{is_valid},"format":"json_v3"}}"#
            );
            self.pipes[1].send(format!("{report}\n").as_bytes());
        }
        if let Some(pulses_us) = self.transmitter_us {
            let words = pulses_us.into_iter().chain([1500; 11]).flat_map(u16::to_le_bytes);
            let frame: Vec<u8> = [0x20, 0x40].into_iter().chain(words).collect();
            let sum = 0xffff - frame.iter().map(|&byte| u16::from(byte)).sum::<u16>();
            self.pipes[3].send(&[&frame[..], &sum.to_le_bytes()].concat().repeat(10));
        }
    }

    pub fn step(&mut self) {
        self.pipes[2].send(&self.bench.step(&self.pipes[2].take()));
        let (port, starboard) = (self.bench.power[0], 0.85 * self.bench.power[1]);
        self.speed_m_s += (0.95 * (port + starboard) - self.speed_m_s) * STEP_S / 1.5;
        self.turning_deg_s += (40.0 * (port - starboard) - self.turning_deg_s) * STEP_S / 0.6;
        self.heading_deg += self.turning_deg_s * STEP_S;
        let velocity_m_s = heading_vector(self.heading_deg) * self.speed_m_s + self.current_m_s;
        self.at += velocity_m_s * STEP_S;
        self.steps += 1;
        self.sense(velocity_m_s);
        let output = (!self.is_agent_hung).then(|| self.agent.step(100 * self.steps, STEP_S));
        for entry in output.unwrap_or_default().entries {
            match entry {
                Entry::Telemetry(telemetry) => self.telemetry = telemetry,
                Entry::Event(event) => self.events.push(event),
                _ => {}
            }
        }
    }

    pub fn run(&mut self, seconds: f64) {
        (0..(seconds / STEP_S) as u32).for_each(|_| self.step());
    }

    pub fn has_told(&self, code: &str) -> bool {
        self.events.iter().any(|event| event.code == code)
    }

    /// Of the position that it reports.
    pub fn error_m(&self) -> f64 {
        (LocalFrame::new(ORIGIN).to_local(self.telemetry.position.unwrap()) - self.at).norm()
    }
}
