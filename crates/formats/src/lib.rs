//! Reading and writing users' files.

mod error;
pub mod geojson;
pub mod navigation;
pub mod projection;
pub mod table;
pub mod text;

pub use error::FormatError;
