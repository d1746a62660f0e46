//! The flags of `leadline plan` that say how to cover the area.

use leadline_protocol::{Current, Direction, Method, Pattern, PlanOptions, Swath, Turns};
use serde::de::{DeserializeOwned, IntoDeserializer, value};

use crate::cli::values::pair;

#[derive(clap::Args)]
pub struct Flags {
    /// Distance between survey lines
    #[arg(long, value_name = "M", required_unless_present = "fov", conflicts_with = "fov")]
    spacing: Option<f64>,
    /// Take the spacing from a camera with this field of view across the track
    #[arg(long, value_name = "DEG", requires = "altitude")]
    fov: Option<f64>,
    /// The camera's height above the seabed
    #[arg(long, value_name = "M", requires = "fov")]
    altitude: Option<f64>,
    /// How much of each strip the next one sees again
    #[arg(long, value_name = "PERCENT", default_value_t = 20.0, requires = "fov")]
    overlap: f64,
    /// How far the vehicle strays from its line; the lines close up by twice this
    #[arg(long, value_name = "M", default_value_t = 0.0, requires = "fov")]
    cross_track: f64,
    /// Let the vehicle tighten the spacing when it strays more than the overlap allows
    #[arg(long)]
    adaptive_spacing: bool,
    /// The vehicle's tightest turn; 0 means that it stops and turns on the spot
    #[arg(long, value_name = "M", default_value_t = 0.0)]
    turn_radius: f64,
    /// How far the route stays from all that it must keep out of
    #[arg(long, value_name = "M", default_value_t = 0.0)]
    clearance: f64,
    /// Speed in m/s
    #[arg(long, value_name = "V", default_value_t = 1.0)]
    speed: f64,
    /// Acceleration in m/s², for a vehicle that stops to turn
    #[arg(long, value_name = "A", default_value_t = 1.0)]
    accel: f64,
    /// lines, crosshatch or spiral
    #[arg(long, default_value = "lines", value_parser = named::<Pattern>)]
    pattern: Pattern,
    /// fastest, or postman to go cell by cell
    #[arg(long, default_value = "fastest", value_parser = named::<Method>)]
    method: Method,
    /// dubins, curlicue or greedy
    #[arg(long, default_value = "dubins", value_parser = named::<Turns>)]
    turns: Turns,
    /// Of the lines: searched, boundary, main-axis, current, or degrees clockwise from north
    #[arg(long, default_value = "searched", value_parser = direction)]
    direction: (Direction, Option<f64>),
    /// The current in m/s, for --direction current
    #[arg(long, value_name = "EAST,NORTH", value_parser = pair, allow_hyphen_values = true)]
    current: Option<[f64; 2]>,
    /// Lay every line one way and hold that heading, for an ROV
    #[arg(long)]
    constant_heading: bool,
    /// Warn if the plan takes longer than this
    #[arg(long, value_name = "S")]
    endurance: Option<f64>,
}

/// A choice by its name in the API, with hyphens for underscores if wished.
pub fn named<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let name = text.to_lowercase().replace('-', "_");
    T::deserialize(name.into_deserializer())
        .map_err(|error: value::Error| error.to_string().replace("variant", "choice"))
}

fn direction(text: &str) -> Result<(Direction, Option<f64>), String> {
    match text.parse() {
        Ok(heading_deg) => Ok((Direction::default(), Some(heading_deg))),
        Err(_) => Ok((named(text).map_err(|cause| cause + ", or degrees")?, None)),
    }
}

impl Flags {
    pub fn options(&self) -> PlanOptions {
        let swath = self.fov.zip(self.altitude).map(|(fov_deg, altitude_m)| Swath {
            fov_deg,
            altitude_m,
            overlap_pct: self.overlap,
            cross_track_m: self.cross_track,
        });
        PlanOptions {
            spacing_m: swath.map(Swath::spacing_m).or(self.spacing).unwrap_or_default(),
            swath,
            adaptive_spacing: self.adaptive_spacing,
            turn_radius_m: self.turn_radius,
            clearance_m: self.clearance,
            speed_m_s: self.speed,
            acceleration_m_s2: self.accel,
            pattern: self.pattern,
            method: self.method,
            turns: self.turns,
            direction: self.direction.0,
            direction_deg: self.direction.1,
            current: self.current.map(|[east_m_s, north_m_s]| Current { east_m_s, north_m_s }),
            constant_heading: self.constant_heading,
            endurance_s: self.endurance,
        }
    }
}
