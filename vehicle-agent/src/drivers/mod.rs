//! Drivers: the only part of the agent that differs between a simulated, a recorded and a real vehicle.

mod autopilot;
pub mod hardware;
pub mod mavlink;
pub mod replay;
pub mod simulator;

use std::sync::{Arc, LazyLock};

use leadline_planning::Vector;
use leadline_program::Vertical;
use leadline_protocol::{Camera, Event, Frame, Hull, LatLon, Positioning, RangeSensor, Ranges, UnixMs, safety::Stick};

pub use self::autopilot::{Autopilot, Situation};

/// What the motors are asked for.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Helm {
    #[default]
    MotorsOff,
    /// Speed through the water, and rate of turn to starboard.
    Steer { speed_m_s: f64, turn_rate_deg_s: f64 },
    /// Likewise, with a speed sideways too. Only for a hull that [`Hull::moves_sideways`].
    Slide { ahead_m_s: f64, starboard_m_s: f64, turn_rate_deg_s: f64 },
}

/// What the sensors say. It is never the simulator's truth.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Readings {
    pub position: Option<LatLon>,
    pub positioning: Option<Positioning>,
    /// When the dead reckoning behind `position` began. Only a vehicle that gives this takes visual fixes.
    pub reckoned_since_ms: Option<UnixMs>,
    /// Over the ground.
    pub velocity_m_s: Option<Vector>,
    pub heading_deg: Option<f64>,
    /// Bow up is positive.
    pub pitch_deg: Option<f64>,
    /// Starboard down is positive.
    pub roll_deg: Option<f64>,
    pub depth_m: Option<f64>,
    pub altitude_m: Option<f64>,
    pub battery_pct: Option<f64>,
}

/// A camera frame whose picture is yet to be made. Rendering, reading and encoding are slow, so they are left to a
/// thread that the control loop does not wait for.
pub struct Exposure {
    pub frame: Frame,
    /// Returns the JPEG or PNG, or a sentence that says why there is none.
    pub develop: Box<dyn FnOnce() -> Result<Vec<u8>, String> + Send>,
}

type Developed = Result<Vec<u8>, String>;
/// A picture that is made by whoever first needs it.
pub(crate) type SharedPicture = Arc<LazyLock<Developed, Box<dyn FnOnce() -> Developed + Send>>>;

impl Exposure {
    pub(crate) fn share(self) -> (SharedPicture, Self) {
        let picture = Arc::new(LazyLock::new(self.develop));
        (picture.clone(), Self { frame: self.frame, develop: Box::new(move || LazyLock::force(&picture).clone()) })
    }
}

/// What a driver has to report after one step.
#[derive(Default)]
pub struct Sensed {
    pub readings: Readings,
    pub exposure: Option<Exposure>,
    pub ranges: Option<Ranges>,
    pub events: Vec<Event>,
    /// Every real device, at every step. The agent reports each change of health as an event.
    pub devices: Vec<Device>,
    /// Whether somebody is driving with the hand-held transmitter. The agent gives up the helm.
    pub is_overridden: bool,
    /// Its sticks, where it is the agent that passes them to the motors.
    pub transmitter: Option<Stick>,
}

/// What a vehicle may not do while a device is at fault.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    #[default]
    Optional,
    /// Start or resume its work. It can still be driven, and come home.
    ToStart,
    ToMove,
}

/// One real device, as it is now.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Device {
    pub name: String,
    /// Why it is not working, as a sentence. It should stay the same for as long as the cause does.
    pub fault: Option<String>,
    pub need: Need,
    /// Its latest readings in a line, for `leadline-agent check`.
    pub reading: String,
}

impl Device {
    /// Its fault with its name, as the operator is told.
    pub fn complaint(&self) -> Option<String> {
        Some(format!("Fault in {}. {}", self.name, self.fault.as_ref()?))
    }
}

/// The fixed facts of a driver's vehicle.
#[derive(Debug, Clone, PartialEq)]
pub struct Equipment {
    /// Such as `simulator`.
    pub driver: &'static str,
    pub hull: Hull,
    pub camera: Option<Camera>,
    pub range_sensor: Option<RangeSensor>,
    /// False for a recording, which goes where it went whatever the helm says.
    pub steerable: bool,
    /// How long a real hull takes to answer the helm, sensors and wires included. The slower, the gentler it is steered.
    pub helm_lag_s: f64,
    /// Whether a battery at 0% is known to be flat. A real gauge is a guess, so it never stops the motors.
    pub is_gauge_exact: bool,
}

pub trait Driver: Send {
    fn equipment(&self) -> Equipment;

    /// Applies `helm` for the `step_s` seconds that end at `now_ms`, and reads the sensors. It never blocks.
    fn step(&mut self, now_ms: UnixMs, step_s: f64, helm: Helm) -> Sensed;

    /// For a hull that [`Hull::dives`]. `None` is its own setting.
    fn set_vertical(&mut self, _vertical: Option<Vertical>) {}

    /// For a hull that has one. A driver that wraps another must pass this on.
    fn autopilot(&mut self) -> Option<&mut dyn Autopilot> {
        None
    }
}
