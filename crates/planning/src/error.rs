//! Why a plan cannot be made.

use std::fmt;

use leadline_protocol::LatLon;

use crate::Point;
use crate::geodesy::LocalFrame;

/// A sentence for the operator, and the place on the map where the fault lies.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub struct PlanError {
    cause: String,
    place: Option<Place>,
    /// The place in its fleet of the vehicle at fault, until that is named in the cause.
    vehicle: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Place {
    Metres(Point),
    Degrees(LatLon),
}

impl PlanError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), place: None, vehicle: None }
    }

    pub(crate) fn at_point(cause: impl Into<String>, point: Point) -> Self {
        Self { cause: cause.into(), place: Some(Place::Metres(point)), vehicle: None }
    }

    pub(crate) fn of_vehicle(self, vehicle: usize) -> Self {
        Self { vehicle: Some(vehicle), ..self }
    }

    /// Calls the vehicle at fault by its name, and not by its number.
    pub(crate) fn named(mut self, name: impl Fn(usize) -> String) -> Self {
        if let Some(vehicle) = self.vehicle.take() {
            self.cause = format!("{}: {}", name(vehicle), self.cause);
        }
        self
    }

    /// Gives the place in degrees.
    pub(crate) fn on_earth(mut self, frame: &LocalFrame) -> Self {
        if let Some(Place::Metres(point)) = self.place {
            self.place = Some(Place::Degrees(frame.to_lat_lon(point)));
        }
        self
    }

    pub fn at(&self) -> Option<LatLon> {
        match self.place {
            Some(Place::Degrees(place)) => Some(place),
            _ => None,
        }
    }
}

impl fmt::Display for PlanError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(vehicle) = self.vehicle {
            write!(formatter, "vehicle {}: ", vehicle + 1)?;
        }
        formatter.write_str(&self.cause)?;
        match self.place {
            Some(Place::Metres(point)) => write!(formatter, " (at x {:.3}, y {:.3})", point.x, point.y),
            Some(Place::Degrees(place)) => {
                write!(formatter, " (at latitude {:.6}, longitude {:.6})", place.lat, place.lon)
            }
            None => Ok(()),
        }
    }
}
