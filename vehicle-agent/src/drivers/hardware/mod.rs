//! A surface boat with two motors and no autopilot: its sensors, motor controller and RC receiver, each on a wire.

mod fusion;
mod gauges;
mod maestro;
mod receiver;
mod sabertooth;
mod sensor;
mod thrust;
mod wire;

use leadline_protocol::{Hull, Positioning, UnixMs};

use self::{fusion::Fusion, sensor::Variation, thrust::Thrust};
pub use self::{
    maestro::{Maestro, MaestroSettings},
    receiver::{ChannelMap, Receiver},
    sabertooth::Sabertooth,
    sensor::{Sensor, SensorProtocol},
    wire::Wire,
};
use super::{Device, Driver, Equipment, Helm, Need, Readings, Sensed};

/// The voltage sags whenever the motors pull, so it is averaged over this long.
const BATTERY_MEMORY_S: f64 = 30.0;

pub trait Controller: Send {
    /// Sets the port and starboard motors, each from -1 to 1, for one step. Returns why it cannot.
    fn drive(&mut self, power: [f64; 2], step_s: f64) -> Option<String>;

    /// The battery's, if it reads that.
    fn volts(&self) -> Option<f64> {
        None
    }
}

pub struct Motors {
    pub controller: Box<dyn Controller>,
    /// Those that are wired to run the other way.
    pub inverted: [bool; 2],
    pub goes_astern: bool,
}

/// A boat, as its configuration describes it.
pub struct Fittings {
    pub hull: Hull,
    /// With the motors as unequal as they can be.
    pub max_turn_rate_deg_s: f64,
    pub helm_lag_s: f64,
    pub variation_deg: Option<f64>,
    /// The battery's voltage when it is empty and when it is full.
    pub battery_v: Option<[f64; 2]>,
    /// Where two read the same thing, the first counts. Positions, headings and velocities are fused.
    pub sensors: Vec<Sensor>,
    pub motors: Option<Motors>,
    pub receiver: Option<Receiver>,
}

pub struct HardwareDriver {
    fittings: Fittings,
    fusion: Fusion,
    thrust: Thrust,
    variation: Variation,
    reckoned_since_ms: Option<UnixMs>,
    volts: Option<f64>,
}

impl HardwareDriver {
    pub fn new(fittings: Fittings) -> Self {
        let goes_astern = fittings.motors.as_ref().is_some_and(|motors| motors.goes_astern);
        Self {
            thrust: Thrust::new(fittings.hull.max_speed_m_s, fittings.max_turn_rate_deg_s, goes_astern),
            variation: Variation { configured_deg: fittings.variation_deg, heard_deg: None },
            fittings,
            fusion: Fusion::default(),
            reckoned_since_ms: None,
            volts: None,
        }
    }

    fn run_motors(&mut self, helm: Helm, step_s: f64) -> Device {
        let device = Device { name: "motors".to_owned(), need: Need::ToMove, ..Device::default() };
        let Some(motors) = &mut self.fittings.motors else {
            return Device { fault: Some("None are configured, so the vehicle only records.".to_owned()), ..device };
        };
        let power = self.thrust.power(helm, self.fusion.turn_rate_deg_s(), step_s);
        let wired = [0, 1].map(|side| if motors.inverted[side] { -power[side] } else { power[side] });
        let fault = motors.controller.drive(wired, step_s);
        let battery = motors.controller.volts().map(|volts| format!(", battery {volts:.2} V")).unwrap_or_default();
        Device {
            fault,
            reading: format!("port {:.0}%, starboard {:.0}%{battery}", 100.0 * power[0], 100.0 * power[1]),
            ..device
        }
    }

    fn battery_pct(&mut self, step_s: f64) -> Option<f64> {
        let Fittings { motors, sensors, battery_v, .. } = &self.fittings;
        let read = motors.as_ref().and_then(|motors| motors.controller.volts());
        let read = read.or_else(|| sensors.iter().find_map(|sensor| sensor.gauges.volts.get()));
        let [empty_v, full_v] = (*battery_v)?;
        // Far below empty, the battery is not connected to what measures it.
        self.volts = read
            .filter(|read| *read > empty_v / 2.0)
            .map(|read| self.volts.map_or(read, |volts| volts + (read - volts) * (step_s / BATTERY_MEMORY_S).min(1.0)));
        Some((100.0 * (self.volts? - empty_v) / (full_v - empty_v)).clamp(0.0, 100.0))
    }
}

impl Driver for HardwareDriver {
    fn equipment(&self) -> Equipment {
        Equipment {
            driver: "hardware",
            hull: self.fittings.hull.clone(),
            camera: None,
            range_sensor: None,
            steerable: true,
            helm_lag_s: self.fittings.helm_lag_s,
            is_gauge_exact: false,
        }
    }

    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        self.fusion.advance(step_s);
        let sensors = self.fittings.sensors.iter_mut();
        let mut devices: Vec<Device> =
            sensors.map(|it| it.step(step_s, &mut self.fusion, &mut self.variation)).collect();
        devices.push(self.run_motors(helm, step_s));
        let (transmitter, receiver) = self.fittings.receiver.as_mut().map(|receiver| receiver.step(step_s)).unzip();
        devices.extend(receiver);

        let is_reckoning = !self.fusion.has_fix() && self.fusion.has_bottom_lock();
        self.reckoned_since_ms = is_reckoning.then(|| self.reckoned_since_ms.unwrap_or(now_ms));
        let sensors = || self.fittings.sensors.iter();
        let (pitch_deg, roll_deg) = sensors().find_map(Sensor::attitude_deg).unzip();
        let readings = Readings {
            position: self.fusion.position(),
            positioning: if is_reckoning {
                Some(Positioning::Dvl)
            } else {
                self.fusion.has_fix().then_some(Positioning::Gps)
            },
            reckoned_since_ms: self.reckoned_since_ms,
            velocity_m_s: self.fusion.velocity_m_s(),
            heading_deg: self.fusion.heading_deg(),
            pitch_deg,
            roll_deg,
            depth_m: Some(0.0),
            altitude_m: sensors().find_map(|sensor| sensor.gauges.altitude_m.get()),
            battery_pct: self.battery_pct(step_s),
        };
        let transmitter = transmitter.flatten();
        Sensed { readings, devices, is_overridden: transmitter.is_some(), transmitter, ..Sensed::default() }
    }
}
