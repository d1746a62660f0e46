//! Reading and writing users' files.

pub mod calibration;
mod crs;
mod error;
pub mod exif;
pub mod frames;
pub mod geojson;
pub mod geotiff;
pub mod mavlink;
pub mod navigation;
pub mod program;
pub mod projection;
pub mod raster;
pub mod sensors;
pub mod shapes;
pub mod table;
pub mod text;
pub mod tile_picture;
pub mod track;

pub use error::FormatError;
