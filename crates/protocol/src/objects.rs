//! Objects that are sought, and finds of them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{FindId, LatLon, ObjectId, UnixMs, VehicleId};

/// What a vehicle needs to recognise an object.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SoughtObject {
    pub id: ObjectId,
    pub name: String,
    /// JPEG or PNG pictures of it, in base64.
    pub views: Vec<String>,
}

/// A vehicle has seen an object. It makes one find for each place, however many frames show the object there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Find {
    /// The same whichever vehicle relays it.
    pub id: FindId,
    pub object: ObjectId,
    pub object_name: String,
    pub by: VehicleId,
    /// Of the frame, by the finder's clock.
    pub time_ms: UnixMs,
    /// Of the object's middle.
    pub place: Option<LatLon>,
    /// Its longer side on the seabed.
    pub size_m: Option<f64>,
    /// The matches that passed the geometric check.
    pub matches: u32,
    /// The object's corners in the frame, in pixels.
    pub outline_px: [[f32; 2]; 4],
    /// A JPEG of it in base64, small enough to be relayed.
    pub thumbnail: String,
}
