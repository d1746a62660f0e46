//! Reading and writing users' files.

pub mod calibration;
mod error;
pub mod exif;
pub mod frames;
pub mod geojson;
pub mod mavlink;
pub mod navigation;
pub mod program;
pub mod projection;
pub mod raster;
pub mod sensors;
pub mod table;
pub mod text;
pub mod track;

pub use error::FormatError;
