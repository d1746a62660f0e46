//! The `[driver]` of a boat with serial sensors and a motor controller.

use std::collections::BTreeMap;

use leadline_formats::{FormatError, sensors::transmitter::Protocol};
use leadline_protocol::Hull;
use serde::{Deserialize, de::IgnoredAny};

use super::{Source, Table};
use crate::{
    drivers::{
        Driver,
        hardware::{
            ChannelMap, Controller, Fittings, HardwareDriver, Maestro, MaestroSettings, Motors, Receiver, Sabertooth,
            Sensor, SensorProtocol, Wire,
        },
    },
    port::{Port, PortAddress},
};

const MOST_SENSORS: usize = 16;
const MAESTRO_CHANNELS: u8 = 24;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    variation_deg: Option<f64>,
    hull: HullKeys,
    #[serde(default)]
    sensors: BTreeMap<String, IgnoredAny>,
    motors: Option<IgnoredAny>,
    battery: Option<BatteryKeys>,
    rc: Option<ReceiverKeys>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct HullKeys {
    kind: Option<String>,
    length_m: f64,
    cruise_speed_m_s: f64,
    max_speed_m_s: f64,
    turn_radius_m: f64,
    max_turn_rate_deg_s: Option<f64>,
    helm_lag_s: Option<f64>,
    endurance_s: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SensorKeys {
    protocol: SensorProtocol,
    port: String,
    baud: Option<u32>,
    mounted_deg: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum MotorProtocol {
    Maestro,
    Sabertooth,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MotorKeys {
    protocol: MotorProtocol,
    port: String,
    baud: Option<u32>,
    address: Option<u8>,
    channels: Option<[u8; 2]>,
    pulses_us: Option<[u16; 3]>,
    #[serde(default)]
    inverted: [bool; 2],
    astern: Option<bool>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
struct BatteryKeys {
    empty_v: f64,
    full_v: f64,
    maestro_channel: Option<u8>,
    full_scale_v: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ReceiverKeys {
    protocol: Protocol,
    port: String,
    baud: Option<u32>,
    switch_channel: Option<u8>,
    throttle_channel: Option<u8>,
    steering_channel: Option<u8>,
}

/// Hands out each port once.
struct Wiring<'a> {
    source: &'a Source<'a>,
    taken: Vec<String>,
}

impl Wiring<'_> {
    fn wire(&mut self, table: &Table, port: &str, baud: u32) -> Result<Box<dyn Wire>, FormatError> {
        let fail =
            |cause: String| self.source.error_at(table, if cause.starts_with("baud") { "baud" } else { "port" }, cause);
        let address = PortAddress::parse(port, baud).map_err(fail)?;
        if self.taken.iter().any(|taken| taken == port) {
            return Err(fail(format!("{port} is another device's; one NMEA sensor reads all the talkers on its port")));
        }
        self.taken.push(port.to_owned());
        Ok(Box::new(Port::new(address)))
    }
}

impl Source<'_> {
    pub(super) fn hardware(&self, table: &Table) -> Result<Box<dyn Driver>, FormatError> {
        let keys: Keys = self.deserialize(table)?;
        self.within(table, "variation_deg", keys.variation_deg, -180.0..=180.0)?;
        if !(1..=MOST_SENSORS).contains(&keys.sensors.len()) {
            let cause = format!("the hardware driver needs 1 to {MOST_SENSORS} sensors, each a [driver.sensors.NAME]");
            return Err(self.error_at(table, "sensors", cause));
        }
        let (mut wiring, listed) = (Wiring { source: self, taken: Vec::new() }, self.section(table, "sensors")?);
        let sensors =
            keys.sensors.into_keys().map(|name| self.sensor(&self.section(&listed, &name)?, name, &mut wiring));
        let sensors = sensors.collect::<Result<_, _>>()?;
        let meter = keys.battery.map(|battery| self.battery(&self.section(table, "battery")?, battery)).transpose()?;
        let motors = keys.motors.map(|_| self.motors(&self.section(table, "motors")?, meter.flatten(), &mut wiring));
        if motors.is_none() && meter.flatten().is_some() {
            return Err(self.error_at(table, "battery", "maestro_channel needs a Maestro in [driver.motors]"));
        }
        Ok(Box::new(HardwareDriver::new(Fittings {
            max_turn_rate_deg_s: keys.hull.max_turn_rate_deg_s.unwrap_or(60.0),
            helm_lag_s: keys.hull.helm_lag_s.unwrap_or(1.0),
            hull: self.boat(&self.section(table, "hull")?, keys.hull)?,
            variation_deg: keys.variation_deg,
            battery_v: keys.battery.map(|battery| [battery.empty_v, battery.full_v]),
            sensors,
            motors: motors.transpose()?,
            receiver: keys.rc.map(|rc| self.receiver(&self.section(table, "rc")?, rc, &mut wiring)).transpose()?,
        })))
    }

    fn boat(&self, table: &Table, keys: HullKeys) -> Result<Hull, FormatError> {
        let HullKeys { kind, length_m, cruise_speed_m_s, max_speed_m_s, turn_radius_m, endurance_s, .. } = keys;
        self.within(table, "length_m", Some(length_m), 0.1..=100.0)?;
        self.within(table, "max_speed_m_s", Some(max_speed_m_s), 0.1..=20.0)?;
        self.within(table, "cruise_speed_m_s", Some(cruise_speed_m_s), 0.05..=max_speed_m_s)?;
        self.within(table, "turn_radius_m", Some(turn_radius_m), 0.0..=500.0)?;
        self.within(table, "max_turn_rate_deg_s", keys.max_turn_rate_deg_s, 1.0..=360.0)?;
        self.within(table, "helm_lag_s", keys.helm_lag_s, 0.1..=10.0)?;
        self.within(table, "endurance_s", endurance_s, 60.0..=1e8)?;
        let kind = kind.unwrap_or_else(|| "boat".to_owned());
        let [moves_sideways, dives] = [false; 2];
        Ok(Hull { kind, length_m, cruise_speed_m_s, max_speed_m_s, turn_radius_m, moves_sideways, dives, endurance_s })
    }

    fn sensor(&self, table: &Table, name: String, wiring: &mut Wiring) -> Result<Sensor, FormatError> {
        let keys: SensorKeys = self.deserialize(table)?;
        self.within(table, "mounted_deg", keys.mounted_deg, -360.0..=360.0)?;
        if ["motors", "rc", "camera", "radio"].contains(&name.as_str()) || !(1..=40).contains(&name.chars().count()) {
            return Err(self.error(table.span(), "give the sensor a name of its own, of 1 to 40 characters"));
        }
        let usual_baud = if keys.protocol == SensorProtocol::Nmea { 4800 } else { 115_200 };
        let wire = wiring.wire(table, &keys.port, keys.baud.unwrap_or(usual_baud))?;
        Ok(Sensor::new(name, keys.protocol, wire, keys.mounted_deg.unwrap_or(0.0)))
    }

    /// The Maestro's input that reads it, and its full scale.
    fn battery(&self, table: &Table, keys: BatteryKeys) -> Result<Option<(u8, f64)>, FormatError> {
        self.within(table, "empty_v", Some(keys.empty_v), 1.0..=1000.0)?;
        self.within(table, "full_v", Some(keys.full_v), keys.empty_v + 0.1..=1000.0)?;
        self.within(table, "full_scale_v", keys.full_scale_v, keys.full_v..=2000.0)?;
        self.within(table, "maestro_channel", keys.maestro_channel.map(f64::from), 0.0..=11.0)?;
        if keys.maestro_channel.is_some() != keys.full_scale_v.is_some() {
            return Err(self.error(table.span(), "give both maestro_channel and full_scale_v, or neither"));
        }
        Ok(keys.maestro_channel.zip(keys.full_scale_v))
    }

    fn motors(&self, table: &Table, battery: Option<(u8, f64)>, wiring: &mut Wiring) -> Result<Motors, FormatError> {
        let keys: MotorKeys = self.deserialize(table)?;
        // Slower than this, ten orders a second do not fit on the line.
        self.within(table, "baud", keys.baud.map(f64::from), 2400.0..=250_000.0)?;
        let (wire, address) = (wiring.wire(table, &keys.port, keys.baud.unwrap_or(9600))?, keys.address.map(f64::from));
        let controller: Box<dyn Controller> = if keys.protocol == MotorProtocol::Sabertooth {
            self.within(table, "address", address, 128.0..=135.0)?;
            if keys.channels.is_some() || keys.pulses_us.is_some() || battery.is_some() {
                return Err(self.error_at(
                    table,
                    "protocol",
                    "channels, pulses_us and maestro_channel are for a Maestro",
                ));
            }
            Box::new(Sabertooth::new(wire, keys.address.unwrap_or(128)))
        } else {
            self.within(table, "address", address, 0.0..=127.0)?;
            let channels @ [port, starboard] = keys.channels.unwrap_or([0, 1]);
            let is_metered = battery.is_some_and(|(input, _)| channels.contains(&input));
            if port == starboard || port.max(starboard) >= MAESTRO_CHANNELS || is_metered {
                return Err(self.error_at(table, "channels", "channels must be two of 0 to 23, and not the battery's"));
            }
            let pulses_us @ [astern, stop, ahead] = keys.pulses_us.unwrap_or([1100, 1500, 1900]);
            if !(500 <= astern && astern <= stop && stop < ahead && ahead <= 2500) {
                let cause = "pulses_us must be full astern, stop and full ahead, rising within 500 to 2500";
                return Err(self.error_at(table, "pulses_us", cause));
            }
            Box::new(Maestro::new(
                wire,
                MaestroSettings { device: keys.address.unwrap_or(12), channels, pulses_us, battery },
            ))
        };
        let is_one_way = keys.pulses_us.is_some_and(|[astern, stop, _]| astern == stop);
        if is_one_way && (keys.astern == Some(true) || keys.inverted.contains(&true)) {
            return Err(self.error_at(
                table,
                "pulses_us",
                "motors with no pulse for astern can be neither astern nor inverted",
            ));
        }
        Ok(Motors { controller, inverted: keys.inverted, goes_astern: keys.astern.unwrap_or(!is_one_way) })
    }

    fn receiver(&self, table: &Table, keys: ReceiverKeys, wiring: &mut Wiring) -> Result<Receiver, FormatError> {
        let channel = |key: &str, given: Option<u8>, usual: usize| {
            self.within(table, key, given.map(f64::from), 1.0..=keys.protocol.channels() as f64)?;
            Ok::<_, FormatError>(given.map_or(usual, usize::from))
        };
        let map @ ChannelMap { switch, throttle, steering } = ChannelMap {
            switch: channel("switch_channel", keys.switch_channel, 5)?,
            throttle: channel("throttle_channel", keys.throttle_channel, 2)?,
            steering: channel("steering_channel", keys.steering_channel, 1)?,
        };
        if switch == throttle || switch == steering || throttle == steering {
            return Err(self.error(table.span(), "the switch, throttle and steering need a channel each"));
        }
        Ok(Receiver::new(
            wiring.wire(table, &keys.port, keys.baud.unwrap_or(keys.protocol.baud()))?,
            keys.protocol,
            map,
        ))
    }
}
