//! The simulator as a driver. Its truth stays here: the agent gets only what the sensors say.

mod config;
mod dive;
mod error;
mod fault;
mod laid;
mod pictures;
mod surroundings;
mod survey;
mod truth;

use std::sync::Arc;

use image::codecs::jpeg::JpegEncoder;
use leadline_planning::{Point, geodesy::LocalFrame};
use leadline_program::Vertical;
use leadline_protocol::{self as protocol, Frame, Positioning, RangeSensor, UnixMs};
use leadline_sim::{
    Vessel,
    camera::{Camera, Shot},
    hull::{Airboat, Demand, Hull, RoundHull, Rov},
    objects::Object,
    odometry::Odometry,
    sea::{Flow, Sea},
    seabed::{Picture, Reef, Seabed},
    sensors::Sensors,
    walls::Walls,
};

pub use self::config::{CameraConfig, SimulatorConfig};
use self::dive::Dive;
pub use self::error::SimulatorError;
pub use self::fault::{Fault, FaultKind};
pub use self::laid::LaidObject;
use self::surroundings::Surroundings;
pub use self::survey::exploration_of;
pub use self::truth::{Truth, TruthProbe};
use super::{Driver, Equipment, Exposure, Helm, Readings, Sensed};

/// The depth of a picture seabed, and about that of the reef.
const NOMINAL_DEPTH_M: f64 = 4.5;
const JPEG_QUALITY: u8 = 85;

pub struct SimulatorDriver {
    frame: LocalFrame,
    seabed: Arc<Seabed>,
    objects: Arc<[Object]>,
    sea: Sea,
    vessel: Vessel,
    sensors: Sensors,
    /// Absent for a boat.
    dive: Option<Dive>,
    surroundings: Option<Surroundings>,
    odometry: Option<Odometry>,
    camera: Camera,
    camera_rate_hz: f64,
    exposures: u64,
    seed: u64,
    time_s: f64,
    at_default_start: bool,
    faults: Vec<Fault>,
    probe: TruthProbe,
}

impl SimulatorDriver {
    pub fn new(config: &SimulatorConfig) -> Result<Self, SimulatorError> {
        config.check()?;
        let seabed = match &config.seabed {
            None => Seabed::Reef(match config.trial {
                Some(trial) => Reef::for_trial(config.reef_seed, trial),
                None => Reef::new(config.reef_seed),
            }),
            Some(file) => {
                let picture = pictures::read_seabed(file)
                    .map_err(|cause| SimulatorError::Seabed { file: file.clone(), cause })?;
                Seabed::Picture(Picture::new(picture, config.scale_m_px, NOMINAL_DEPTH_M))
            }
        };
        let hull: Box<dyn Hull> = if config.rov {
            Box::new(Rov::new(config.cruise_speed_m_s))
        } else if config.turn_radius_m > 0.0 {
            Box::new(Airboat::new(config.cruise_speed_m_s, config.turn_radius_m))
        } else {
            Box::new(RoundHull::new(config.cruise_speed_m_s))
        };
        let start = config.start_m.map_or(survey::DEFAULT_START, Point::from);
        let mut vessel = Vessel::new(hull, start, config.start_heading_deg.rem_euclid(360.0).to_radians());
        vessel.battery_pct = config.battery_pct;
        let surroundings = Surroundings::new(config, &mut vessel)?;
        let odometry = Odometry::new(config.odometry_drift_pct / 100.0, &vessel, config.seed);
        if config.rov {
            vessel.depth_m = (seabed.depth_m(vessel.position) - config.altitude_m).max(0.0);
        }
        let CameraConfig { width_px, height_px, fov_deg, rate_hz } = config.camera;
        let driver = Self {
            frame: LocalFrame::new(config.origin),
            seabed: Arc::new(seabed),
            objects: config.objects.iter().map(LaidObject::lay).collect::<Result<_, _>>()?,
            sea: Sea::new(
                Flow { current_m_s: config.current_m_s.into(), wind_m_s: config.wind_m_s.into() },
                config.seed,
            ),
            vessel,
            sensors: Sensors::new(config.gps_error_m, config.seed),
            dive: config.rov.then(|| Dive::new(config)),
            surroundings,
            odometry: (!config.gps && !config.rov).then_some(odometry),
            camera: Camera { width_px, height_px, fov_deg },
            camera_rate_hz: rate_hz,
            exposures: 0,
            seed: config.seed,
            time_s: 0.0,
            at_default_start: config.start_m.is_none(),
            faults: Vec::new(),
            probe: TruthProbe::default(),
        };
        driver.publish_truth();
        Ok(driver)
    }

    /// It suffers those of the position and the battery.
    pub fn with_faults(self, faults: Vec<Fault>) -> Self {
        Self { faults, ..self }
    }

    pub fn truth_probe(&self) -> TruthProbe {
        self.probe.clone()
    }

    pub fn walls(&self) -> Option<Arc<Walls>> {
        self.surroundings.as_ref().map(|surroundings| Arc::clone(surroundings.traffic.walls()))
    }

    fn publish_truth(&self) -> Truth {
        let Vessel { position, heading_rad, depth_m, battery_pct, .. } = self.vessel;
        let altitude_m = self.seabed.depth_m(position) - depth_m;
        let collisions = self.surroundings.as_ref().map_or(0, |surroundings| surroundings.traffic.collisions());
        let (heading_deg, odometry) = (heading_rad.to_degrees(), self.odometry.as_ref().map(Odometry::position));
        let truth = Truth { position, heading_deg, altitude_m, battery_pct, collisions, odometry };
        self.probe.write(truth);
        truth
    }

    /// The picture is of the true place, and its navigation is what the sensors say.
    fn expose(&mut self, truth: Truth, readings: &Readings) -> Option<Exposure> {
        // The allowance keeps rounding in the sum of the steps from making a frame one step late.
        let due = (self.time_s * self.camera_rate_hz + 1e-6) as u64;
        if std::mem::replace(&mut self.exposures, due) == due {
            return None;
        }
        let (camera, seabed, objects) = (self.camera, Arc::clone(&self.seabed), Arc::clone(&self.objects));
        let shot = Shot {
            position: truth.position,
            heading_rad: self.vessel.heading_rad,
            altitude_m: truth.altitude_m,
            time_s: self.time_s,
            noise_seed: self.seed.rotate_left(32) ^ due,
        };
        let frame = Frame {
            width_px: camera.width_px,
            height_px: camera.height_px,
            position: readings.position,
            positioning: readings.positioning,
            reckoned_since_ms: readings.reckoned_since_ms,
            heading_deg: readings.heading_deg,
            depth_m: readings.depth_m,
            altitude_m: readings.altitude_m,
            fov_deg: Some(camera.fov_deg),
            ..Frame::default()
        };
        let develop = Box::new(move || {
            let mut jpeg = Vec::new();
            JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
                .encode_image(&camera.render_with(&seabed, &objects, &shot))
                .map_err(|error| format!("The simulated picture could not be encoded: {error}"))?;
            Ok(jpeg)
        });
        Some(Exposure { frame, develop })
    }
}

impl Driver for SimulatorDriver {
    fn equipment(&self) -> Equipment {
        let hull = self.vessel.particulars();
        let Camera { width_px, height_px, fov_deg } = self.camera;
        Equipment {
            driver: "simulator",
            hull: protocol::Hull {
                kind: hull.kind.to_owned(),
                length_m: hull.length_m,
                cruise_speed_m_s: hull.cruise_speed_m_s,
                max_speed_m_s: hull.max_speed_m_s,
                turn_radius_m: hull.turn_radius_m,
                moves_sideways: hull.moves_sideways,
                dives: self.dive.is_some(),
                endurance_s: Some(hull.endurance_s),
            },
            camera: (self.camera_rate_hz > 0.0).then_some(protocol::Camera { width_px, height_px, fov_deg }),
            range_sensor: self.surroundings.as_ref().map(|it| RangeSensor { max_range_m: it.ranger.max_range_m() }),
            steerable: true,
            helm_lag_s: 0.0,
            is_gauge_exact: true,
        }
    }

    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed {
        let heave_m_s = self.dive.as_ref().map_or(0.0, |dive| dive.heave_m_s);
        let asking = |speed_m_s, sway_m_s, turn_rate_deg_s: f64| Demand {
            speed_m_s,
            sway_m_s,
            heave_m_s,
            turn_rate_rad_s: turn_rate_deg_s.to_radians(),
        };
        let demand = match helm {
            Helm::MotorsOff => Demand::default(),
            Helm::Steer { speed_m_s, turn_rate_deg_s } => asking(speed_m_s, 0.0, turn_rate_deg_s),
            Helm::Slide { ahead_m_s, starboard_m_s, turn_rate_deg_s } => {
                asking(ahead_m_s, starboard_m_s, turn_rate_deg_s)
            }
        };
        self.time_s += step_s;
        let [is_lost, is_weak] = [FaultKind::Position, FaultKind::Battery]
            .map(|kind| Fault::age_s(&self.faults, kind, self.time_s).is_some());
        let (from, before_pct) = (self.vessel.position, self.vessel.battery_pct);
        self.vessel.step(demand, self.sea.step(step_s), step_s);
        if is_weak {
            self.vessel.battery_pct = (2.0 * self.vessel.battery_pct - before_pct).max(0.0);
        }
        let ranges = self.surroundings.as_mut().and_then(|it| it.step(&mut self.vessel, from, step_s));
        self.odometry.iter_mut().for_each(|odometry| odometry.step(&self.vessel));
        let truth = self.publish_truth();
        let mut measured = self.sensors.read(&self.vessel, truth.altitude_m, step_s);
        let (positioning, reckoned_since_ms) = match (&mut self.dive, &self.odometry) {
            (Some(dive), _) => dive.reckon(&mut measured, &self.vessel, now_ms, step_s),
            (None, Some(odometry)) => {
                odometry.reckon(&mut measured);
                (Positioning::Dvl, None)
            }
            (None, None) => (Positioning::Gps, None),
        };
        let knows_start = self.dive.as_ref().is_none_or(|dive| dive.knows_start);
        let readings = Readings {
            position: (!is_lost && knows_start).then(|| self.frame.to_lat_lon(measured.position)),
            positioning: Some(positioning),
            reckoned_since_ms,
            velocity_m_s: (!is_lost).then_some(measured.velocity_m_s),
            heading_deg: Some(measured.heading_deg),
            depth_m: Some(measured.depth_m),
            altitude_m: Some(measured.altitude_m),
            battery_pct: Some(truth.battery_pct),
            ..Readings::default()
        };
        Sensed { exposure: self.expose(truth, &readings), readings, ranges, ..Sensed::default() }
    }

    fn set_vertical(&mut self, vertical: Option<Vertical>) {
        self.dive.iter_mut().for_each(|dive| dive.vertical = vertical);
    }
}
