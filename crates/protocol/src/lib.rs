//! Wire and API types shared by the station, the vehicle agent and the UI.
//!
//! [`wire`] is what a vehicle and the station say to each other, and [`api`] is what the station says to browsers and
//! scripts. The rest is common to both. Readers ignore fields that they do not know, so an optional field can be added
//! without a new version.

pub mod api;
pub mod autopilot;
pub mod base_maps;
mod behaviour;
mod command;
mod devices;
pub mod fleet;
pub mod fleet_api;
mod geography;
pub mod habitat;
mod ids;
pub mod import_api;
pub mod mosaic;
pub mod objects;
pub mod objects_api;
pub mod places_api;
mod plan;
mod plan_options;
pub mod position;
pub mod program;
pub mod program_api;
mod range;
pub mod range_api;
mod record;
pub mod safety;
pub mod shapes;
pub mod state;
mod vehicle;
pub mod wire;

pub use behaviour::{Attention, Behaviour};
pub use command::{Action, CommandOutcome};
pub use devices::DeviceHealth;
pub use geography::{Area, Bounds, LatLon, Polygon, Zone};
pub use ids::{BaseMapId, CommandId, FindId, InvalidId, MissionId, ObjectId, SearchId, StreamId, VehicleId};
pub use plan::{Leg, MAX_WAYPOINTS, Plan, Waypoint};
pub use plan_options::{Current, Direction, Method, Pattern, PlanOptions, Swath, Turns};
pub use range::{MAX_BEAMS, RangeSensor, Ranges, Scan, Sweep};
pub use record::{Entry, Event, Frame, Mode, Positioning, Progress, Record, Severity, Telemetry};
pub use vehicle::{Camera, Hull, Lens, VehicleInfo};

/// Milliseconds since 1970-01-01 UTC.
pub type UnixMs = i64;
